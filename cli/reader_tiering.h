// Decides when a learned layout is compiled, and how much of it.
#pragma once

#include "cli/native_code.h"

namespace jqj::cli {

class ReaderTiering final : public jq_reader_compiler {
 public:
  // With `is_forced`, every layout is compiled at once, and the thread that first asks for it waits.
  ReaderTiering(std::shared_ptr<NativeCode> native, const jq_options& options, bool is_forced);

 private:
  // What a compiler thread shares. It may outlive the run, so it has its own copy of the layout.
  struct Reader {
    const jq_layout* identity;
    std::vector<uint64_t> layout;
    jq_native_reader code = {};
    std::atomic<bool> is_ready = false;
  };

  jq_native_reader find_or_compile(jq_reader_request wanted);
  std::optional<codegen::Request> plan(jq_reader_request wanted);

  std::shared_ptr<NativeCode> native_;
  const jq_options& options_;
  bool is_forced_;

  std::mutex mutex_;
  std::shared_ptr<Reader> latest_;
  size_t compilations_ = 0;
  uint64_t next_review_ = 0;  // In bytes of input.
  std::optional<uint64_t> input_size_;
};

}  // namespace jqj::cli
