#include "cli/reader_tiering.h"

#include "cli/background.h"
#include "cli/hot_edges.h"

namespace jqj::cli {
namespace {

// The model of gain and cost, in seconds of one core. cli/background.h has the costs that all compiling shares.
constexpr double kGainPerEdge = 3e-9;  // Each time that it is taken.
constexpr double kGainPerRecord = 12e-9;
constexpr double kCostPerEdge = 500e-6;
// The input that is read while the compiler works gains nothing.
constexpr double kMargin = 1.5;

// A log that keeps changing goes on in the interpreter of layouts.
constexpr size_t kMostCompilations = 8;

size_t instruction_count(const ir::Listing& listing) {
  size_t count = 0;
  for (ir::BlockId block : listing.order) count += listing.program.blocks[block].code.size();
  return count;
}

}  // namespace

ReaderTiering::ReaderTiering(std::shared_ptr<NativeCode> native, const jq_options& options, bool is_forced)
    : jq_reader_compiler{[](jq_reader_compiler* self, jq_reader_request wanted) {
        return static_cast<ReaderTiering*>(self)->find_or_compile(wanted);
      }},
      native_(std::move(native)),
      options_(options),
      is_forced_(is_forced) {}

// The size of files is known in advance. A pipe is expected to go on for as long as it has so far.
std::optional<codegen::Request> ReaderTiering::plan(jq_reader_request wanted) {
  if (!input_size_) input_size_ = jq_input_size(&options_);
  uint64_t bytes_left = *input_size_ > wanted.bytes_seen ? *input_size_ - wanted.bytes_seen : wanted.bytes_seen;
  const jq_layout& layout = *wanted.layout;
  double samples_left = static_cast<double>(bytes_left) / static_cast<double>(layout.sample_bytes + 1);
  HotEdges hot = choose_hot_edges(layout, is_forced_ ? 0 : kCostPerEdge / (kGainPerEdge * samples_left));

  size_t instructions = instruction_count(native_->listing());
  bool includes_filter = wanted.wants_loop && instructions <= kSmallProgram;
  double gain = samples_left * (kGainPerEdge * static_cast<double>(hot.passes) +
                                (includes_filter ? kGainPerRecord * layout.sample_records : 0));
  double cost = kFixedCost + kCostPerEdge * static_cast<double>(hot.links.size()) +
                (includes_filter ? kCostPerInstruction * static_cast<double>(instructions) : 0);
  if (!is_forced_ && (gain < kMargin * cost || !has_room_to_compile())) return {};

  codegen::Request request =
      includes_filter ? codegen::whole_program(native_->listing()) : codegen::Request{native_->listing()};
  request.enters_filter = false;
  request.reader = {&layout, std::move(hot.links), wanted.wants_loop};
  return request;
}

jq_native_reader ReaderTiering::find_or_compile(jq_reader_request wanted) {
  std::unique_lock lock(mutex_);
  if (latest_ && latest_->identity == wanted.layout) return latest_->is_ready ? latest_->code : jq_native_reader{};
  if (compilations_ == kMostCompilations ||
      (!is_forced_ && (wanted.bytes_seen < next_review_ || is_compiling_in_background())))
    return {};
  std::optional<codegen::Request> request = plan(wanted);
  if (!request) {
    next_review_ = wanted.bytes_seen + wanted.bytes_seen / 4;
    return {};
  }

  auto reader = std::make_shared<Reader>(wanted.layout, std::vector<uint64_t>(wanted.layout->size / sizeof(uint64_t)));
  request->reader.layout = static_cast<jq_layout*>(memcpy(reader->layout.data(), wanted.layout, wanted.layout->size));
  auto compile = [native = native_, request = std::move(*request), reader] {
    reader->code = native->compile(request).value_or(jq_native_reader{});
    reader->is_ready = true;
  };
  if (!is_forced_ && !compile_in_background(compile)) return {};
  latest_ = reader;
  compilations_++;
  if (!is_forced_) return {};
  lock.unlock();
  compile();
  return reader->code;
}

}  // namespace jqj::cli
