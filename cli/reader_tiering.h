// Decides when a learned layout is compiled, and how much of it.
#pragma once

#include "cli/native_code.h"

namespace jqj::cli {

class ReaderTiering final : public jq_reader_compiler {
 public:
  // With `is_forced`, cost is no object: the first layout is compiled at once, and so is any that covers clearly more
  // than the code in use. The thread that asks waits. `reads_input` says whether the text to match is the input.
  ReaderTiering(std::shared_ptr<NativeCode> native, const jq_options& options, bool is_forced, bool reads_input);

 private:
  // What a compiler thread shares. It may outlive the run, so it has its own copy of the layout.
  struct Job {
    std::vector<uint64_t> layout;
    jq_native_reader code = {};
    std::atomic<bool> is_done = false;
  };

  struct Proposal {
    codegen::Request request;
    double share;  // Of the matching, that its code should do itself.
  };

  jq_reader_answer answer(jq_reader_request wanted);
  std::optional<Proposal> propose(jq_reader_request wanted);
  void start(Proposal proposal);

  std::shared_ptr<NativeCode> native_;
  const jq_options& options_;
  bool is_forced_;

  std::shared_ptr<Job> job_;
  bool has_code_ = false;
  bool has_failed_ = false;
  double promised_share_ = 0;
  double distrust_ = 1;       // It doubles with each compilation, until one keeps its promise.
  uint64_t next_review_ = 0;  // In bytes of input.
  std::optional<uint64_t> input_size_;
};

}  // namespace jqj::cli
