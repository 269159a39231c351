#include "store/scan/ledger.hpp"

#include <fcntl.h>

#include "support/folders.hpp"
#include "support/options.hpp"
#include "support/posix_file.hpp"

namespace fnls {
namespace {

constexpr const char* journal_prefix = "journal.";
/// A line has the run, its exit code and its error, and then the topic and the message of each warning.
constexpr std::size_t leading_columns = 3;

std::string as_column(std::string words) {
  std::replace(words.begin(), words.end(), '\t', ' ');
  std::replace(words.begin(), words.end(), '\n', ' ');
  return "\t" + words;
}

std::string ledger_line(Index run, const RunOutcome& outcome) {
  std::string line = text(run, "\t", static_cast<int>(outcome.code), as_column(outcome.error));
  for (const auto& [topic, message] : outcome.warnings) line += as_column(topic) + as_column(message);
  return line + "\n";
}

/// Leaves out a last line that a kill has cut short.
std::vector<std::string> whole_lines_of(const std::string& path) {
  const PosixFile file(path, O_RDONLY);
  const std::string contents = file.read(0, file.size());
  const std::size_t last_break = contents.rfind('\n');
  if (last_break == std::string::npos) return {};
  return split(contents.substr(0, last_break), '\n');
}

void enter_line(const std::string& line, std::vector<RunOutcome>& outcomes) {
  const std::vector<std::string> columns = split(line, '\t');
  if (columns.size() < leading_columns) return;
  const std::optional<double> run = options::parse_real(columns[0]);
  const std::optional<double> code = options::parse_real(columns[1]);
  if (!run || !code || *run < 0 || *run >= static_cast<double>(outcomes.size())) return;
  RunOutcome outcome{static_cast<ExitCode>(*code), columns[2], {}};
  for (std::size_t k = leading_columns; k + 1 < columns.size(); k += 2)
    outcome.warnings.push_back({columns[k], columns[k + 1]});
  outcomes[static_cast<std::size_t>(*run)] = std::move(outcome);
}

}  // namespace

std::string Ledger::heading() const { return text("fnls scan ", id_, "\n"); }

bool Ledger::is_begun() const {
  if (!exists(folder_.ledger())) return false;
  return PosixFile(folder_.ledger(), O_RDONLY).read(0, static_cast<Index>(heading().size())) == heading();
}

std::vector<RunOutcome> Ledger::read() const {
  std::vector<std::string> paths{folder_.ledger()};
  for (const std::string& name : names_in_folder(folder_.job())) {
    if (starts_with(name, journal_prefix)) paths.push_back(text(folder_.job(), "/", name));
  }
  std::vector<RunOutcome> outcomes(runs_);
  for (const std::string& path : paths) {
    for (const std::string& line : whole_lines_of(path)) enter_line(line, outcomes);
  }
  return outcomes;
}

void Ledger::write(const std::vector<RunOutcome>& outcomes) const {
  std::string lines = heading();
  for (Index run = 0; run < static_cast<Index>(outcomes.size()); ++run) {
    if (outcomes[run].code != ExitCode::stopped) lines += ledger_line(run, outcomes[run]);
  }
  write_atomically(folder_.ledger(), lines);
}

void Ledger::append(int rank, Index run, const RunOutcome& outcome) const {
  PosixFile journal(text(folder_.job(), "/", journal_prefix, rank), O_WRONLY | O_CREAT);
  journal.write(journal.size(), ledger_line(run, outcome));
}

}  // namespace fnls
