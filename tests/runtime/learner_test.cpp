// When the learner offers a layout, changes it and withdraws it.
#include <gtest/gtest.h>

#include <set>
#include <utility>

#include "runtime/input/layout/steps.h"
#include "tests/runtime/matchings.h"

namespace readings {
namespace {

constexpr size_t kChunk = 64 << 10, kChunksPerMib = 16;

// A chunk of records whose keys start with `prefix`.
std::string chunk_of(const std::string& prefix) {
  std::string text;
  for (int n = 0; text.size() < kChunk; n++) {
    for (char key = 'a'; key < 'i'; key++)
      text += (key == 'a' ? "{\"" : ",\"") + prefix + key + "\":" + std::to_string(n);
    text += "}\n";
  }
  return text;
}

// Records that the matcher always refuses.
std::string hopeless_chunk() {
  std::string text;
  while (text.size() < kChunk) text += "{\"a\":+1,\"b\":1}\n";
  return text;
}

class Learning : public testing::Test {
 protected:
  ~Learning() override {
    jq_layout_reader_free(&reader_);
    jq_learner_free(learner_);
  }

  // Reads `text` so many times, up to its first miss. Returns the layout of the last time, or null.
  const jq_layout* read(const std::string& text, size_t times = 1) {
    MatcherInput input(text, false);
    const jq_layout* layout = nullptr;
    for (size_t i = 0; i < times; i++) {
      layout = jq_layout_reader_start(&reader_, learner_, input.text(), nullptr) ? reader_.matcher.layout : nullptr;
      if (!layout) continue;
      samples.insert(reader_.matcher.newest->sample_bytes);
      largest = std::max(largest, layout->size);
      jq_record record;
      for (const char* from = input.text().bytes; jq_layout_read(&reader_, from, &record);)
        from = record.text.bytes + record.text.length;
      jq_layout_reader_stop(&reader_);
    }
    return layout;
  }

  // Whether the latest text was matched with no detour.
  bool has_fitted() const { return reader_.score.matched_bytes + 1 >= reader_.score.bytes && !reader_.score.detours; }

  std::set<uint64_t> samples;  // Their sizes tell the layouts apart, which their addresses do not.
  uint32_t largest = 0;
  jq_learner* learner_ = jq_learner_new({.projection = projections()[2]});

 private:
  jq_layout_reader reader_{};
};

TEST_F(Learning, AShortInputIsNotLearned) { EXPECT_EQ(read(chunk_of("x"), 2), nullptr); }

TEST_F(Learning, ASteadyLogIsLearnedOnce) {
  EXPECT_NE(read(chunk_of("x"), 12 * kChunksPerMib), nullptr);
  EXPECT_TRUE(has_fitted());
  EXPECT_EQ(samples.size(), 1);
}

TEST_F(Learning, ALayoutGrowsToCoverAllThatItHasSeen) {
  read(chunk_of("x"), 2 * kChunksPerMib);
  read(chunk_of("y"));
  EXPECT_FALSE(has_fitted());
  read(chunk_of("y"), 2 * kChunksPerMib);
  EXPECT_TRUE(has_fitted());
  read(chunk_of("x"));
  EXPECT_TRUE(has_fitted());
}

TEST_F(Learning, NativeCodeThatFitsNothingRestsAndIsTriedAgain) {
  static size_t rested, tried;
  // Its code leaves every record to the interpreter.
  static jq_reader_compiler compiler = {[](jq_reader_compiler*, jq_reader_request request) {
    jq_reader_answer answer = {};
    if (request.interpreted_bytes > 0) return answer;
    answer.code.match = [](jq_matcher* matcher, jq_point at, jq_node* root) {
      (matcher->native_rests ? rested : tried)++;
      return jq_fall_back_on_record(matcher, at.stop, root);
    };
    return answer;
  }};
  jq_learner_free(std::exchange(learner_, jq_learner_new({.projection = projections()[2], .compiler = &compiler})));
  read(chunk_of("x"), 2 * kChunksPerMib);
  read(chunk_of("y"), 2 * kChunksPerMib);
  rested = tried = 0;
  read(chunk_of("y"), 8 * kChunksPerMib);
  EXPECT_TRUE(has_fitted());
  EXPECT_GT(tried, 0);
  EXPECT_GT(rested, 8 * tried);
}

TEST_F(Learning, AHopelessLayoutIsWithdrawnAndLearningResumesLater) {
  EXPECT_EQ(read(hopeless_chunk(), 8 * kChunksPerMib), nullptr);
  EXPECT_FALSE(samples.empty());
  EXPECT_EQ(read(chunk_of("x"), kChunksPerMib), nullptr);
  EXPECT_NE(read(chunk_of("x"), 64 * kChunksPerMib), nullptr);
  EXPECT_TRUE(has_fitted());
}

TEST_F(Learning, TextThatIsNotUtf8HasNoLayout) {
  ASSERT_NE(read(chunk_of("x"), kChunksPerMib), nullptr);
  EXPECT_EQ(read("{\"xa\":\"\xFF\"}\n"), nullptr);
  EXPECT_NE(read("{\"xa\":\"é\"}\n"), nullptr);
}

TEST_F(Learning, LearningNeverEnds) {
  for (int change = 0; change < 140; change++) {
    jq_learner_admits(learner_, 1ULL << 30);
    read(chunk_of("k" + std::to_string(change)), 2 * kChunksPerMib);
    ASSERT_TRUE(has_fitted()) << change;
  }
}

TEST_F(Learning, SamplesAreRationed) {
  for (int change = 0; change < 64; change++) read(chunk_of("k" + std::to_string(change)), kChunksPerMib / 2);
  EXPECT_GT(samples.size(), 4);
  EXPECT_LE(samples.size(), 20);
}

TEST_F(Learning, ALayoutIsSmallWhateverItsSampleHolds) {
  std::string text;
  for (int key = 0; text.size() < 8 * kChunk; key++) {
    std::string record = "{\"k" + std::to_string(key) + "\":{\"k" + std::to_string(key) + "\":[{}]}}\n";
    text += record + record;
  }
  read(text, 16);
  EXPECT_GT(largest, 0);
  EXPECT_LT(largest, 4 << 20);
}

TEST_F(Learning, KeysThatAreDataAreNoDetours) {
  std::string text;
  for (int n = 0; text.size() < kChunk; n++) text += "{\"labels\":{\"k" + std::to_string(n) + "\":\"on\"}}\n";
  read(text, kChunksPerMib);
  EXPECT_TRUE(has_fitted());
  EXPECT_EQ(samples.size(), 1);
}

TEST_F(Learning, EachOfManyKindsHasItsOwnWay) {
  std::string text;
  for (int n = 0; text.size() < kChunk; n++) text += "{\"ts\":1,\"k" + std::to_string(n % 24) + "\":2,\"end\":3}\n";
  read(text, kChunksPerMib);
  EXPECT_TRUE(has_fitted());
}

}  // namespace
}  // namespace readings
