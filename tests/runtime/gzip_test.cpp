// The gzip decoder of this build against zlib's, on whole and damaged archives that arrive in pieces.
#include <gtest/gtest.h>
#include <zlib.h>

#include <algorithm>

#include "runtime/input/io/decoders.h"
#include "tests/runtime/random_json.h"

namespace {

struct Pieces {
  jq_stream stream;
  const char* next;
  size_t left;
  size_t step;
};

jq_flow produce(jq_stream* stream, jq_buffer* out, size_t room) {
  auto* self = reinterpret_cast<Pieces*>(stream);
  size_t size = std::min({room, self->step, self->left});
  if (size == 0) return jq_stream_end(stream, {});
  jq_buffer_append(out, self->next, size);
  self->next += size;
  self->left -= size;
  return JQ_FLOWING;
}

struct Unpacked {
  std::string text;
  jq_problem_kind problem;
};

Unpacked unpack(jq_stream* (*decode)(jq_stream*), std::string_view archive, size_t step, size_t room) {
  auto* pieces = static_cast<Pieces*>(jq_stream_new(sizeof(Pieces), nullptr, produce));
  *pieces = {pieces->stream, archive.data(), archive.size(), step};
  jq_stream* stream = decode(&pieces->stream);
  jq_buffer out{};
  while (jq_stream_read(stream, &out, room) != JQ_ENDED) continue;
  Unpacked result = {{out.bytes, out.bytes + out.length}, stream->problem.kind};
  jq_buffer_free(&out);
  jq_stream_free(stream);
  return result;
}

// With a random level and strategy, and any of the optional fields of a header.
std::string member(std::string text, RandomJson& random) {
  Bytef field[] = "app.log";
  auto perhaps = [&] { return random.below(2) ? field : nullptr; };
  gz_header header = {.extra = perhaps(), .extra_len = 5, .name = perhaps(), .comment = perhaps()};
  header.hcrc = static_cast<int>(random.below(2));
  int level = static_cast<int>(random.below(10));
  z_stream zlib{};
  deflateInit2(&zlib, level, Z_DEFLATED, MAX_WBITS + 16, 8, static_cast<int>(random.below(Z_FIXED + 1)));
  deflateSetHeader(&zlib, &header);
  std::string archive(deflateBound(&zlib, text.size()) + 64, '\0');
  zlib.next_in = reinterpret_cast<Bytef*>(text.data());
  zlib.avail_in = text.size();
  zlib.next_out = reinterpret_cast<Bytef*>(archive.data());
  zlib.avail_out = archive.size();
  EXPECT_EQ(deflate(&zlib, Z_FINISH), Z_STREAM_END);
  archive.resize(zlib.total_out);
  deflateEnd(&zlib);
  return archive;
}

struct Sample {
  explicit Sample(uint64_t seed) : random(seed) {
    for (size_t members = 1 + random.below(3); members > 0; members--) {
      std::string part = random.records(random.below(4));
      for (size_t doublings = random.below(9); doublings > 0; doublings--) part += random.damaged(part);
      text += part;
      archive += member(part, random);
    }
    step = 1 + random.below(random.below(2) ? 12 : 40000);
    room = 1 + random.below(random.below(4) ? 300000 : 300);
  }

  RandomJson random;
  std::string text;
  std::string archive;
  size_t step;
  size_t room;
};

uint64_t sample_count() {
  const char* setting = std::getenv("JQJ_RANDOM_LOGS");
  return setting ? std::strtoull(setting, nullptr, 10) : 400;
}

TEST(Gzip, ReadsEveryKindOfMemberInPiecesOfAnySize) {
  for (uint64_t seed = 0; seed < sample_count(); seed++) {
    Sample sample(seed);
    for (auto decode : {jq_decode_gzip, jq_decode_gzip_with_zlib}) {
      Unpacked result = unpack(decode, sample.archive, sample.step, sample.room);
      ASSERT_EQ(result.problem, JQ_NO_PROBLEM) << seed;
      ASSERT_TRUE(result.text == sample.text) << seed;
      result = unpack(decode, sample.archive + "x", sample.step, sample.room);
      ASSERT_EQ(result.problem, JQ_TRAILING_BYTES) << seed;
      ASSERT_TRUE(result.text == sample.text) << seed;
    }
  }
}

TEST(Gzip, GivesAllTheTextBeforeACut) {
  for (uint64_t seed = 0; seed < sample_count(); seed++) {
    Sample sample(seed);
    sample.archive.resize(sample.random.below(sample.archive.size()));
    Unpacked expected = unpack(jq_decode_gzip_with_zlib, sample.archive, SIZE_MAX, 1 << 16);
    Unpacked result = unpack(jq_decode_gzip, sample.archive, sample.step, sample.room);
    ASSERT_EQ(result.problem, expected.problem) << seed;
    ASSERT_TRUE(sample.text.starts_with(result.text)) << seed;
    // ISA-L decodes up to three symbols at once, or none of them.
    ASSERT_GE(result.text.size() + 2, expected.text.size()) << seed;
  }
}

TEST(Gzip, NoticesAnyChangeToTheText) {
  for (uint64_t seed = 0; seed < sample_count(); seed++) {
    Sample sample(seed);
    char& byte = sample.archive[sample.random.below(sample.archive.size())];
    byte = static_cast<char>(byte ^ 1 << sample.random.below(8));
    Unpacked expected = unpack(jq_decode_gzip_with_zlib, sample.archive, SIZE_MAX, 1 << 16);
    Unpacked result = unpack(jq_decode_gzip, sample.archive, sample.step, sample.room);
    ASSERT_TRUE(result.problem != JQ_NO_PROBLEM || result.text == sample.text) << seed;
    size_t intact = std::ranges::mismatch(expected.text, sample.text).in1 - expected.text.begin();
    ASSERT_TRUE(result.text.starts_with(sample.text.substr(0, intact - std::min<size_t>(intact, 2)))) << seed;
  }
}

}  // namespace
