#include "codegen/text_checker.h"

#include "runtime/input/layout/matcher.h"
#include "runtime/input/layout/text_index.h"

namespace jqj::codegen {
namespace {

// The last stop may be 64 bytes into the padding, and a step may read 64 bytes.
constexpr size_t kMostUncheckedBytes = JQ_MATCHER_PADDING - 2 * 64;
static_assert(JQ_LONGEST_EDGE < kMostUncheckedBytes);

size_t count_stops(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char byte) { return byte == '"' || byte < ' '; });
}

}  // namespace

llvm::Value* TextChecker::position(size_t extra) {
  return offset(build_, build_.CreateLoad(build_.getPtrTy(), point_), expected_.size() + extra);
}

llvm::Value* TextChecker::stop() {
  return build_.CreateLoad(build_.getPtrTy(), offset(build_, point_, offsetof(jq_point, stop)));
}

void TextChecker::go_back(Place place) {
  build_.CreateStore(place.text, point_);
  build_.CreateStore(place.stop, offset(build_, point_, offsetof(jq_point, stop)));
}

// It compares whole words, the last of which may overlap the one before.
llvm::Value* TextChecker::difference_from(std::string_view text) {
  llvm::Value* start = build_.CreateLoad(build_.getPtrTy(), point_);
  size_t width = std::min<size_t>(std::bit_floor(text.size()), sizeof(uint64_t));
  llvm::Value* difference = nullptr;
  for (size_t done = 0; done < text.size(); done += width) {
    size_t from = std::min(done, text.size() - width);
    uint64_t word = 0;
    memcpy(&word, text.data() + from, width);
    llvm::Value* found =
        build_.CreateAlignedLoad(build_.getIntNTy(8 * width), offset(build_, start, from), llvm::Align(1));
    llvm::Value* bits = build_.CreateXor(found, build_.getIntN(8 * width, word));
    difference = difference ? build_.CreateOr(difference, bits) : bits;
  }
  return difference;
}

llvm::Value* TextChecker::starts_with(std::string_view text) { return build_.CreateIsNull(difference_from(text)); }

void TextChecker::pass(std::string_view text) {
  runtime_.call(build_, "jq_pass_text", {point_, build_.getInt64(text.size()), build_.getInt64(count_stops(text))},
                true);
}

void TextChecker::add_difference(llvm::Value* difference) {
  difference = build_.CreateZExt(difference, build_.getInt64Ty());
  difference_ = difference_ ? build_.CreateOr(difference_, difference) : difference;
}

void TextChecker::compare_expected() {
  if (expected_.empty()) return;
  add_difference(difference_from(expected_));
  pass(std::exchange(expected_, ""));
}

void TextChecker::expect(std::string_view text) {
  if (unchecked_bytes_ + text.size() > kMostUncheckedBytes || unchecked_stops_ + count_stops(text) >= JQ_SPARE_STOPS)
    check();
  unchecked_bytes_ += text.size();
  unchecked_stops_ += count_stops(text);
  expected_ += text;
}

void TextChecker::expect_step(llvm::StringRef name) {
  if (unchecked_bytes_ + JQ_EDGE_HEAD > kMostUncheckedBytes) check();
  compare_expected();
  add_difference(build_.CreateNot(runtime_.call(build_, name, {point_}, true)));
  unchecked_bytes_ += JQ_EDGE_HEAD;
}

void TextChecker::expect_leaf(llvm::Value* matcher, jq_guess guess, jq_link form, llvm::Value* node) {
  compare_expected();
  llvm::Value* difference = difference_ ? std::exchange(difference_, nullptr) : build_.getInt64(0);
  runtime_.call(build_, "jq_match_leaf",
                {matcher, build_.getInt32(guess), build_.getInt32(form), point_, node, difference}, true);
  unchecked_bytes_ = unchecked_stops_ = 0;
}

void TextChecker::go_to_stop(llvm::Value* matcher) {
  if (unchecked_stops_ >= JQ_SPARE_STOPS) check();
  compare_expected();
  runtime_.call(build_, "jq_go_to_stop", {matcher, point_}, true);
  unchecked_bytes_ = 0;
}

void TextChecker::check(llvm::BasicBlock* failure) {
  compare_expected();
  if (difference_)
    require(build_, build_.CreateIsNull(std::exchange(difference_, nullptr)), failure ? failure : failure_);
  unchecked_bytes_ = unchecked_stops_ = 0;
}

}  // namespace jqj::codegen
