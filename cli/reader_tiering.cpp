#include "cli/reader_tiering.h"

#include <utility>

#include "cli/background.h"
#include "cli/hot_edges.h"

namespace jqj::cli {
namespace {

// The model of gain and cost, in seconds of one core. cli/background.h has the costs that all compiling shares.
constexpr double kGainPerEdge = 2.4e-9;  // Each time that it is taken.
constexpr double kGainPerRecord = 12e-9;
constexpr double kCostPerEdge = 350e-6;
constexpr double kPassesToInline = 1e6;  // From here on, the time that a call takes is more than it saves in compiling.
// The input that is read while the compiler works gains nothing.
constexpr double kMargin = 1.5;

// Code is replaced only once it has lost this share of what that costs, since the log may soon change back.
constexpr double kEvidence = 0.25;
constexpr double kMostDistrust = 64;

constexpr double kClearlyMore = 0.2;  // As a share of the matching.
constexpr uint64_t kLongestBetweenReviews = 16 << 20;

size_t instruction_count(const ir::Listing& listing) {
  size_t count = 0;
  for (ir::BlockId block : listing.order) count += listing.program.blocks[block].code.size();
  return count;
}

}  // namespace

ReaderTiering::ReaderTiering(std::shared_ptr<NativeCode> native, const jq_options& options, bool is_forced,
                             bool reads_input)
    : jq_reader_compiler{[](jq_reader_compiler* self, jq_reader_request wanted) {
        return static_cast<ReaderTiering*>(self)->answer(wanted);
      }},
      native_(std::move(native)),
      options_(options),
      is_forced_(is_forced) {
  if (!reads_input) input_size_ = 0;
}

// The size of files is known in advance. Other text is expected to go on for as long as it has so far.
std::optional<ReaderTiering::Proposal> ReaderTiering::propose(jq_reader_request wanted) {
  if (!input_size_) input_size_ = jq_input_size(&options_);
  uint64_t bytes_left = *input_size_ > wanted.bytes_seen ? *input_size_ - wanted.bytes_seen : wanted.bytes_seen;
  native_->share_read =
      *input_size_ > 0 ? static_cast<double>(wanted.bytes_seen) / static_cast<double>(*input_size_) : 0;
  const jq_layout& layout = *wanted.layout;
  double sample_bytes = static_cast<double>(layout.sample_bytes + 1);
  double samples_left = static_cast<double>(bytes_left) / sample_bytes;
  HotEdges hot = choose_hot_edges(layout, is_forced_ ? 0 : kMargin * kCostPerEdge / (kGainPerEdge * samples_left));
  double passes = static_cast<double>(layout.sample_passes + 1), share = static_cast<double>(hot.passes) / passes;
  // Code for only some kinds of record does less than that: it matches the start of the others in vain.
  double added_share = share - (1 - share) - wanted.native_share;

  size_t instructions = instruction_count(native_->listing());
  bool includes_filter = wanted.wants_loop && instructions <= kSmallProgram;
  double gain = samples_left * (kGainPerEdge * passes * added_share +
                                (includes_filter && !has_code_ ? kGainPerRecord * layout.sample_records : 0));
  double cost = fixed_cost() + kCostPerEdge * static_cast<double>(hot.links.size()) +
                (includes_filter ? kCostPerInstruction * static_cast<double>(instructions) : 0);
  double loss = kGainPerEdge * passes * static_cast<double>(wanted.interpreted_bytes) / sample_bytes;
  bool is_better = added_share > kClearlyMore;
  bool has_lost_enough = loss >= (is_forced_ ? distrust_ - 1 : distrust_) * kEvidence * cost;
  if (has_code_ && !(is_better && has_lost_enough)) return {};
  if (!is_forced_ && (gain < kMargin * cost || !has_room_to_compile())) return {};

  codegen::Request request =
      includes_filter ? codegen::whole_program(native_->listing()) : codegen::Request{native_->listing()};
  request.enters_filter = false;
  request.reader = {&layout, std::move(hot.links), wanted.wants_loop,
                    is_forced_ ? layout.sample_records : kPassesToInline / samples_left};
  return Proposal{std::move(request), share};
}

void ReaderTiering::start(Proposal proposal) {
  const jq_layout*& layout = proposal.request.reader.layout;
  auto job = std::make_shared<Job>(std::vector<uint64_t>(layout->size / sizeof(uint64_t)));
  layout = static_cast<jq_layout*>(memcpy(job->layout.data(), layout, layout->size));
  auto compile = [native = native_, request = std::move(proposal.request), job] {
    job->code = native->compile(request).value_or(jq_native_reader{});
    job->is_done = true;
  };
  if (is_forced_) {
    compile();
  } else if (!compile_in_background(compile)) {
    return;
  }
  job_ = job;
  promised_share_ = proposal.share;
  distrust_ = std::min(2 * distrust_, kMostDistrust);
}

jq_reader_answer ReaderTiering::answer(jq_reader_request wanted) {
  if (!job_ && wanted.native_share > promised_share_ - kClearlyMore) distrust_ = 1;
  if (!job_ && !has_failed_ && (is_forced_ || (wanted.bytes_seen >= next_review_ && !is_compiling_in_background()))) {
    next_review_ = wanted.bytes_seen + std::min(wanted.bytes_seen / 4, kLongestBetweenReviews);
    if (std::optional<Proposal> proposal = propose(wanted)) start(std::move(*proposal));
  }
  if (!job_ || !job_->is_done) return {.is_pending = job_ != nullptr};
  jq_native_reader code = std::exchange(job_, nullptr)->code;
  (code.match || code.loop ? has_code_ : has_failed_) = true;
  return {code};
}

}  // namespace jqj::cli
