// Fills in the template of a man page or a completion script from the table of options, so that neither can drift:
// describe_options (man | bash | zsh) (jqj | jqc) TEMPLATE OUTPUT
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <span>
#include <sstream>
#include <string>

#include "runtime/command/options/option_table.h"

namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string for_man(const jq_option& option) {
  const std::string help = option.help;
  if (option.name == nullptr) return ".SS " + help + "\n";
  std::ostringstream entry;
  entry << ".TP\n";
  if (option.letter) entry << "\\fB-" << option.letter << "\\fR, ";
  entry << "\\fB--" << option.name << "\\fR \\fI" << option.operands << "\\fR\n\\&" << help << "\n";
  return replaced(replaced(entry.str(), "-", "\\-"), "`", "\"");
}

// Entries of an associative array from each spelling to the names of its operands.
std::string for_bash(const jq_option& option) {
  if (option.name == nullptr) return "";
  std::ostringstream entry;
  entry << "    [--" << option.name << "]='" << option.operands << "'";
  if (option.letter) entry << " [-" << option.letter << "]='" << option.operands << "'";
  return entry.str() + "\n";
}

std::string zsh_action(const std::string& operand) {
  if (operand == "FILE") return "_files";
  if (operand == "DIR") return "_files -/";
  return operand.find('|') == std::string::npos ? " " : "(" + replaced(operand, "|", " ") + ")";
}

// Specifications for _arguments.
std::string for_zsh(const jq_option& option) {
  if (option.name == nullptr) return "";
  std::ostringstream entry;
  entry << "  '*'";
  if (option.letter) {
    entry << "{-" << option.letter << ",--" << option.name << "}";
  } else {
    entry << "--" << option.name;
  }
  entry << "'[" << replaced(replaced(option.help, "]", "\\]"), "'", "'\\''") << "]";
  std::istringstream operands(option.operands);
  for (std::string operand; operands >> operand;)
    entry << ":" << replaced(operand, ":", "\\:") << ":" << zsh_action(operand);
  return entry.str() + "'\n";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return EXIT_FAILURE;
  const std::string format = argv[1];
  const std::string command = argv[2];
  const auto describe = format == "man" ? for_man : format == "bash" ? for_bash : for_zsh;

  std::string options;
  for (const jq_option& option : std::span(jq_option_table, jq_option_count)) {
    if (option.commands & (command == "jqc" ? JQ_COMMAND_JQC : JQ_COMMAND_JQJ)) options += describe(option);
  }
  std::ostringstream text;
  text << std::ifstream(argv[3]).rdbuf();
  std::ofstream output(argv[4]);
  output << replaced(replaced(text.str(), "@COMMAND@", command), "@OPTIONS@\n", options) << std::flush;
  if (text && output) return EXIT_SUCCESS;
  std::cerr << "cannot make " << argv[4] << " from " << argv[3] << "\n";
  return EXIT_FAILURE;
}
