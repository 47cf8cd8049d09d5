// `in_cidr`.
#include <arpa/inet.h>

#include <algorithm>
#include <span>

#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/reuse/lists.h"

namespace {

// An IPv4 address is held as the IPv6 address that it is mapped to, in ::ffff:0:0/96.
using Address = unsigned __int128;
constexpr unsigned kAddressBits = 128, kIpv4Bits = 32, kIpv4Mapping = 0xFFFF;

template <class Number>
struct Range {
  Number first;
  Number last;

  bool has(Number host) const { return host - first <= last - first; }
};

using Network = Range<Address>;

bool is_ipv4(Address value) { return value >> kIpv4Bits == kIpv4Mapping; }

// An IPv6 network that surrounds the mapped addresses, such as ::/0, does not hold them.
bool is_ipv4_range(Network network) { return is_ipv4(network.first) && is_ipv4(network.last); }

const char* find_byte(jq_text text, char byte) {
  return static_cast<const char*>(memchr(text.bytes, byte, text.length));
}
jq_text text_between(const char* start, const char* end) { return {start, static_cast<size_t>(end - start)}; }

// Returns how many bits an address has in the notation of `text`, or 0 if it is none.
unsigned read_address(jq_text text, Address* value) {
  char copy[INET6_ADDRSTRLEN];
  if (text.length >= sizeof copy || find_byte(text, '\0')) return 0;
  memcpy(copy, text.bytes, text.length);
  copy[text.length] = '\0';
  uint32_t words[4];
  if (inet_pton(AF_INET, copy, words) == 1) {
    *value = Address{kIpv4Mapping} << kIpv4Bits | ntohl(words[0]);
    return kIpv4Bits;
  }
  if (inet_pton(AF_INET6, copy, words) != 1) return 0;
  *value = 0;
  for (int i = 0; i < 4; i++) *value = *value << 32 | ntohl(words[i]);
  return kAddressBits;
}

// An IPv6 address may name its zone, as in fe80::1%eth0.
bool read_host(jq_value string, Address* value) {
  if (!jq_is(string, JQ_STRING)) return false;
  jq_text text = jq_string_text(&string);
  if (read_address(text, value)) return true;
  const char* percent = find_byte(text, '%');
  return percent && percent + 1 < text.bytes + text.length &&
         read_address(text_between(text.bytes, percent), value) == kAddressBits;
}

bool read_prefix_length(const char* digits, const char* end, unsigned* length) {
  *length = 0;
  if (end - digits < 1 || end - digits > 3) return false;
  for (; digits < end && *digits >= '0' && *digits <= '9'; digits++) *length = *length * 10 + (*digits - '0');
  return digits == end;
}

// Bits after the prefix are ignored, and an address alone is a network of one.
bool read_network(jq_value string, Network* network) {
  if (!jq_is(string, JQ_STRING)) return false;
  jq_text text = jq_string_text(&string);
  const char *end = text.bytes + text.length, *slash = find_byte(text, '/');
  Address start;
  unsigned bits = read_address(text_between(text.bytes, slash ? slash : end), &start), prefix = bits;
  if (!bits || (slash && !read_prefix_length(slash + 1, end, &prefix)) || prefix > bits) return false;
  Address hosts = prefix == bits ? 0 : ~Address{0} >> (kAddressBits - (bits - prefix));
  *network = {start & ~hosts, start | hosts};
  return true;
}

// Add ranges, unite them, and then search.
template <class Number>
class RangeSet {
 public:
  explicit RangeSet(void* room) : ranges_(static_cast<Range<Number>*>(room)) {}

  void add(Network network) {
    ranges_[size_++] = {static_cast<Number>(network.first), static_cast<Number>(network.last)};
  }

  // Leaves the ranges in order and apart.
  void unite() {
    std::span<Range<Number>> all(ranges_, size_);
    std::ranges::sort(all, {}, &Range<Number>::first);
    size_ = 0;
    for (Range<Number> range : all) {
      if (size_ == 0 || range.first > ranges_[size_ - 1].last) {
        ranges_[size_++] = range;
      } else {
        ranges_[size_ - 1].last = std::max(ranges_[size_ - 1].last, range.last);
      }
    }
  }

  // The input pushes the ranges out of the cache. A binary search would wait for one miss after another, so this looks
  // at several places at once.
  bool has(Number host) const {
    const Range<Number>* candidate = ranges_;
    size_t count = size_;
    while (count >= kWays) {
      size_t step = count / kWays, passed = 0;
      for (size_t i = 1; i < kWays; i++) passed += candidate[i * step].first <= host;
      candidate += passed * step;
      count -= (kWays - 1) * step;
    }
    bool is_found = false;
    for (size_t i = 0; i < count; i++) is_found |= candidate[i].has(host);
    return is_found;
  }

 private:
  static constexpr size_t kWays = 8;

  Range<Number>* ranges_;
  size_t size_ = 0;
};

// The ranges follow it in the same block.
struct alignas(Network) Index {
  RangeSet<Address> ipv6;
  RangeSet<uint32_t> ipv4;

  bool has(Address host) const { return is_ipv4(host) ? ipv4.has(static_cast<uint32_t>(host)) : ipv6.has(host); }
};

const void* index_networks(jq_value list, jq_buffer* memory) {
  size_t count = jq_size(list), size = sizeof(Index) + count * (sizeof(Network) + sizeof(Range<uint32_t>));
  auto* index = reinterpret_cast<Index*>(jq_buffer_reserve(memory, size));
  auto* room = reinterpret_cast<Network*>(index + 1);
  *index = {RangeSet<Address>(room), RangeSet<uint32_t>(room + count)};
  for (uint32_t i = 0; i < count; i++) {
    jq_value element = jq_array_get(list, i);
    Network network;
    bool is_valid = read_network(element, &network);
    jq_release(element);
    if (!is_valid) return nullptr;
    is_ipv4_range(network) ? index->ipv4.add(network) : index->ipv6.add(network);
  }
  index->ipv6.unite();
  index->ipv4.unite();
  return index;
}

// `host` is nullptr for what is no address.
jq_value test_network(const Address* host, jq_value string) {
  Network network;
  if (read_network(string, &network))
    return jq_bool(host && is_ipv4(*host) == is_ipv4_range(network) && network.has(*host));
  return jq_raisef(jq_is(string, JQ_STRING) ? "%L is not a network, such as 192.0.2.0/24 or 2001:db8::/32"
                                            : "in_cidr takes a network or an array of them, not %V",
                   string);
}

}  // namespace

jq_value jq_op_in_cidr(jq_value input, jq_value networks) {
  Address value;
  const Address* host = read_host(input, &value) ? &value : nullptr;
  if (!jq_is(networks, JQ_ARRAY)) return test_network(host, networks);
  const auto* index = static_cast<const Index*>(jq_list_index(networks, index_networks));
  if (index) return jq_bool(host && index->has(*host));

  // It goes on after a match, since a bad network is an error wherever it stands.
  bool is_found = false;
  for (uint32_t i = 0; i < jq_size(networks); i++) {
    jq_value element = jq_array_get(networks, i), outcome = test_network(host, element);
    jq_release(element);
    if (jq_is_failed(outcome)) return outcome;
    is_found |= jq_is_truthy(outcome);
  }
  return jq_bool(is_found);
}
