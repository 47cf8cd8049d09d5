// The one pass over a text finds what three plain ones do.
#include "runtime/input/layout/text_index.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "runtime/core/text/utf8.h"

namespace {

void expect_right_index(std::string text) {
  std::vector<uint32_t> stops;
  for (size_t i = 0; i < text.size(); i++) {
    auto byte = static_cast<unsigned char>(text[i]);
    if (byte == '"' || byte == '\\' || byte < ' ' || byte == 0x7F) stops.push_back(i);
  }
  stops.insert(stops.end(), JQ_SPARE_STOPS, text.size());
  jq_text_index index = {};
  jq_index_text(&index, {text.data(), text.size()});
  EXPECT_TRUE(std::equal(stops.begin(), stops.end(), index.stops));
  EXPECT_EQ(index.line_feeds, std::ranges::count(text, '\n'));
  while (!text.empty() && text.back() & 0x80) text.pop_back();
  EXPECT_EQ(index.is_utf8, jq_utf8_is_valid({text.data(), text.size()}));
  jq_text_index_free(&index);
}

TEST(TextIndex, AgreesWithPlainLoopsOnRandomTexts) {
  const std::string pieces[] = {"\"", "\\", "\n", "\x7F", "\t", "é", "€", "😀", "€", "😀"};
  std::mt19937 random(1);
  for (int i = 0; i < 400; i++) {
    std::string text;
    size_t length = random() % (i % 2 ? 40'000 : 200), longest_plain = 1 << random() % 9;
    while (text.size() < length)
      text += pieces[random() % std::size(pieces)] + std::string(random() % longest_plain, 'a');
    expect_right_index(text);
    if (!text.empty()) expect_right_index(text.erase(random() % text.size(), 1));
  }
}

TEST(TextIndex, TheHalvesOfACharacterDoNotJoinAcrossPlainBlocks) {
  expect_right_index(std::string(63, 'a') + "\xC3" + std::string(128, 'a') + "\xA9" + "a");
}

TEST(TextIndex, TakesTextsOfWholeBlocks) {
  for (size_t length : {0, 64, 8192, 16384}) expect_right_index(std::string(length, '"'));
}

TEST(TextIndex, CountsATextOfNothingButLineFeeds) { expect_right_index(std::string(100'000, '\n')); }

}  // namespace
