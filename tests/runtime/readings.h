// Reads one text in each of the ways that the readers allow. The ways must agree.
#pragma once

#include <algorithm>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/core/json/exact_reader.h"
#include "runtime/core/json/fast_reader.h"
#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"

namespace readings {

// A description of each value, and then of any error.
using Results = std::vector<std::string>;
using ExactReader = std::unique_ptr<jq_exact_reader, decltype(&jq_exact_reader_free)>;
using FastReader = std::unique_ptr<jq_fast_reader, decltype(&jq_fast_reader_free)>;

enum class Delivery { kSingly, kBatches, kJoinedBatches };

inline jq_text text_of(std::string_view text) { return {text.data(), text.size()}; }

// Consumes `value`.
inline std::string printed(jq_value value, jq_style style = {}) {
  jq_buffer out{};
  jq_write_json(&out, value, &style);
  std::string text(out.bytes, out.length);
  jq_buffer_free(&out);
  jq_release(value);
  return text;
}

// Consumes `value`, and returns a copy made by looking up each of its parts.
inline jq_value rebuilt(jq_value value) {
  if (!jq_is_container(value)) return value;
  jq_value copy = jq_is(value, JQ_ARRAY) ? jq_empty_array() : jq_empty_object();
  for (uint32_t i = 0; i < jq_size(value); i++) {
    if (jq_is(value, JQ_ARRAY)) {
      copy = jq_array_push(copy, rebuilt(jq_array_get(value, i)));
    } else {
      jq_value key = jq_object_key_at(value, i);
      copy = jq_object_set(copy, key, rebuilt(jq_object_get(value, key)));
      jq_release(key);
    }
  }
  jq_release(value);
  return copy;
}

// Consumes `value`.
inline std::string described(jq_value value) {
  std::string text = printed(jq_retain(value));
  text += printed(jq_retain(value), {.pretty = true, .indent = 1});
  text += printed(jq_retain(value), {.ascii = true, .sort_keys = true});
  return text + printed(rebuilt(value));
}

// A copy in a block of its own, so that a sanitizer sees any read past the padding.
inline std::vector<char> padded(std::string_view text, size_t padding) {
  std::vector<char> block(text.size() + padding, '7');
  std::copy(text.begin(), text.end(), block.begin());
  return block;
}

// Feeds the exact reader `step` bytes at a time, up to the first error.
inline Results exactly(std::string_view text, size_t step, jq_read_options options = {}) {
  ExactReader reader(jq_exact_reader_new(options), jq_exact_reader_free);
  Results results;
  do {
    std::vector<char> block = padded(text.substr(0, step), 0);
    text.remove_prefix(block.size());
    jq_text input = {block.data(), block.size()};
    jq_value value;
    for (jq_read_status status;
         (status = jq_exact_read(reader.get(), &input, text.empty(), &value)) != JQ_READ_EXHAUSTED;) {
      results.push_back(status == JQ_READ_VALUE ? described(value) : printed(value));
      if (status == JQ_READ_ERROR && !options.seq) return results;
    }
  } while (!text.empty());
  return results;
}

// Adds the fast reader's records to `results` until it stops.
inline jq_fast_status drain(jq_fast_reader* reader, Delivery delivery, Results& results) {
  jq_value values = jq_empty_array();
  jq_lease lease{};
  jq_batch batch{.is_joined = delivery == Delivery::kJoinedBatches};
  auto keep = [&](const jq_record& record) {
    values = jq_array_push(values, jq_lease_begin(&lease, &record));
    jq_lease_end(&lease);
  };
  jq_fast_status status;
  if (delivery == Delivery::kSingly) {
    for (jq_record record; (status = jq_fast_read(reader, &record)) == JQ_FAST_RECORD;) keep(record);
  } else {
    status = jq_fast_read_batch(reader, &batch);
    if (batch.is_joined) values = jq_batch_append_to(values, &batch);
    for (size_t i = 0; i < batch.count && !batch.is_joined; i++) keep(jq_batch_record(&batch, i));
  }
  jq_batch_free(&batch);
  jq_lease_free(&lease);
  for (uint32_t i = 0; i < jq_size(values); i++) results.push_back(described(jq_array_get(values, i)));
  jq_release(values);
  return status;
}

// Reads with the fast reader, which gets `step` more bytes at a time, and with the exact one where that is unsure.
class Relay {
 public:
  Relay(std::string_view text, size_t step, Delivery delivery) : text_(text) {
    jq_fast_reader_start(fast_.get(), take(0, step));
    for (;;) {
      jq_fast_status status = drain(fast_.get(), delivery, results);
      size_t offset = start_ + jq_fast_reader_offset(fast_.get());
      if (status == JQ_FAST_END && end_ == text.size()) return;
      if (status == JQ_FAST_END) {
        jq_fast_reader_start(fast_.get(), take(offset, step));
      } else if (status == JQ_FAST_INCOMPLETE && end_ < text.size()) {
        jq_fast_reader_extend(fast_.get(), take(offset, step));
      } else if (!read_exactly(offset)) {
        return;
      } else if (status == JQ_FAST_UNSURE && offset <= end_) {
        jq_fast_reader_skip_to(fast_.get(), offset - start_);
      } else {
        end_ = offset;
        jq_fast_reader_start(fast_.get(), take(offset, step));
      }
    }
  }

  Results results;
  size_t handovers = 0;

 private:
  jq_text take(size_t start, size_t more) {
    start_ = start;
    end_ += std::min(more, text_.size() - end_);
    block_ = padded(text_.substr(start_, end_ - start_), JQ_TEXT_PADDING);
    return {block_.data(), end_ - start_};
  }

  // Returns false at an error or at the end.
  bool read_exactly(size_t& offset) {
    handovers++;
    for (; counted_ < offset; counted_++) {
      position_ = text_[counted_] == '\n' ? jq_position{position_.line + 1, 0}
                                          : jq_position{position_.line, position_.column + 1};
    }
    jq_exact_reader_restart(exact_.get(), position_);
    jq_text input = text_of(text_.substr(offset));
    do {
      jq_value value;
      jq_read_status status = jq_exact_read(exact_.get(), &input, true, &value);
      if (status != JQ_READ_EXHAUSTED) results.push_back(status == JQ_READ_VALUE ? described(value) : printed(value));
      if (status != JQ_READ_VALUE) return false;
    } while (!jq_exact_reader_is_idle(exact_.get()));
    position_ = jq_exact_reader_position(exact_.get());
    counted_ = offset = text_.size() - input.length;
    return true;
  }

  std::string_view text_;
  FastReader fast_{jq_fast_reader_new(JQ_FRAMING_FREE), jq_fast_reader_free};
  ExactReader exact_{jq_exact_reader_new({}), jq_exact_reader_free};
  std::vector<char> block_;
  size_t start_ = 0;
  size_t end_ = 0;
  size_t counted_ = 0;
  jq_position position_{1, 0};
};

// The values of the lines that hold exactly one.
inline Results by_lines(std::string_view text, bool use_fast_reader) {
  FastReader fast(jq_fast_reader_new(JQ_FRAMING_LINES), jq_fast_reader_free);
  ExactReader exact(jq_exact_reader_new({}), jq_exact_reader_free);
  std::vector<char> block = padded(text, JQ_TEXT_PADDING);
  jq_fast_reader_start(fast.get(), {block.data(), text.size()});
  Results results;
  for (size_t offset = 0; offset < text.size();) {
    if (use_fast_reader) {
      if (drain(fast.get(), Delivery::kSingly, results) == JQ_FAST_END) break;
      offset = text.rfind('\n', jq_fast_reader_offset(fast.get())) + 1;
    }
    size_t end = std::min(text.find('\n', offset), text.size() - 1) + 1;
    jq_value value = jq_exact_read_sole(exact.get(), text_of(text.substr(offset, end - offset)));
    if (!jq_is_absent(value)) results.push_back(described(value));
    offset = end;
    if (use_fast_reader) jq_fast_reader_skip_to(fast.get(), offset);
  }
  return results;
}

// The name of a way of reading `text` that disagrees with the exact reader's, or nothing.
inline std::string disagreement(std::string_view text, size_t step) {
  Results expected = exactly(text, SIZE_MAX);
  if (exactly(text, step) != expected) return "exact reader in steps";
  for (size_t size : {step, SIZE_MAX}) {
    if (Relay(text, size, Delivery::kSingly).results != expected) return "single records";
    if (Relay(text, size, Delivery::kBatches).results != expected) return "batches";
    if (Relay(text, size, Delivery::kJoinedBatches).results != expected) return "joined batches";
  }
  if (by_lines(text, true) != by_lines(text, false)) return "lines";
  for (jq_read_options options : {jq_read_options{.seq = true}, {.stream = true, .stream_errors = true}}) {
    if (exactly(text, step, options) != exactly(text, SIZE_MAX, options)) return "--seq or --stream in steps";
  }
  return "";
}

}  // namespace readings
