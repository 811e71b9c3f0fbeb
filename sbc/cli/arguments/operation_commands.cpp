#include "sbc/cli/arguments/operation_commands.hpp"

#include <functional>
#include <memory>

#include "sbc/cli/commands.hpp"
#include "sbc/cli/remote/commands.hpp"
#include "sbc/records/csv_export.hpp"

namespace varco::sbc::cli {
namespace {

// Only one command runs, so all of them parse into the same values.
struct OperationValues {
  RemoteOptions remote;
  CallChoice choice;
  DrainOptions drain;
  ExportOptions exporting;
  std::vector<std::string> files;
  std::string call;
  std::uint32_t limit = 100;
  std::uint32_t minutes = 60;
  std::uint32_t trace = 0;
  bool reset = false;
};

class OperationCommands {
 public:
  explicit OperationCommands(int& status) : status_(status) {}

  void add_to(CLI::App& app) {
    add_border_commands(app);
    add_trace_commands(*app.add_subcommand("trace", "Keep the messages of chosen calls")->require_subcommand(1));
    add_export(*app.add_subcommand("records", "Read the call records")->require_subcommand(1));
  }

 private:
  using Values = OperationValues;
  using Action = std::function<int(const Values&)>;

  CLI::App& add(CLI::App& parent, const char* name, const char* help, Action action) {
    CLI::App& command = *parent.add_subcommand(name, help);
    command.callback([&status = status_, values = values_, action = std::move(action)] { status = action(*values); });
    return command;
  }

  CLI::App& add_remote(CLI::App& parent, const char* name, const char* help, Action action) {
    CLI::App& command = add(parent, name, help, std::move(action));
    RemoteOptions& remote = values_->remote;
    add_text(command, "-c,--config", remote.config, "FILE", "Tells where the border is (/etc/varco/varco.json)");
    add_text(command, "--address", remote.address, "IP:PORT", "In place of http.listen");
    add_text(command, "--token-file", remote.token_file, "FILE", "In place of http.token_file");
    add_text(command, "--certificate", remote.certificate, "FILE", "In place of http.tls_certificate");
    return command;
  }

  static CLI::Option* add_text(CLI::App& command, const char* name, std::string& target, const char* type,
                               const char* help) {
    return command.add_option(name, target, help)->type_name(type);
  }

  CLI::App& with_json(CLI::App& command) {
    command.add_flag("--json", values_->remote.json, "Print the API's answer");
    return command;
  }

  CLI::App& with_choice(CLI::App& command) {
    add_text(command, "--peer", values_->choice.peer, "NAME", "Calls from or to this peer");
    add_text(command, "--number", values_->choice.number, "NUMBER",
             "Calls from or to a number that holds these digits");
    return with_json(command);
  }

  void add_border_commands(CLI::App& app) {
    with_json(add_remote(app, "status", "Show the running border and its peers",
                         [](const Values& v) { return show_status(v.remote); }));
    with_choice(add_remote(app, "calls", "List the active calls", [](const Values& v) {
      return show_calls(v.remote, v.choice, v.limit);
    })).add_option("--limit", values_->limit, "The most calls to list (100)");
    with_json(add_remote(app, "reload", "Make the running border read its configuration again",
                         [](const Values& v) { return reload(v.remote); }));

    auto& draining = add_remote(app, "drain", "Refuse new calls, emergency aside, and wait for the others to end",
                                [](const Values& v) { return drain(v.remote, v.drain); });
    draining.add_flag("--cancel", values_->drain.cancel, "Accept calls again");
    draining.add_flag("--no-wait", values_->drain.no_wait, "Return at once");
    draining.add_option("--timeout", values_->drain.timeout_s, "Stop waiting, with exit status 1")
        ->type_name("SECONDS");

    auto& reporting = with_json(add_remote(app, "report", "Print the rules that a peer broke, for its operator",
                                           [](const Values& v) { return report(v.remote, v.choice.peer, v.reset); }));
    add_text(reporting, "peer", values_->choice.peer, "NAME", "The peer")->required();
    reporting.add_flag("--reset", values_->reset, "Then start a new period");
  }

  void add_trace_commands(CLI::App& trace) {
    with_choice(add_remote(trace, "start", "Start a trace by peer, number or both", [](const Values& v) {
      return start_trace(v.remote, v.choice, v.minutes);
    })).add_option("--minutes", values_->minutes, "How long it runs (60)");
    add_remote(trace, "stop", "Stop one trace or all", [](const Values& v) {
      return stop_trace(v.remote, v.trace != 0 ? std::optional(v.trace) : std::nullopt);
    }).add_option("trace", values_->trace, "The trace's id");
    with_json(add_remote(trace, "list", "List the traces and the calls that they caught",
                         [](const Values& v) { return list_traces(v.remote); }));
    auto& showing = with_json(add_remote(trace, "show", "List a traced call's messages, with ISUP decoded",
                                         [](const Values& v) { return show_traced_call(v.remote, v.call); }));
    add_text(showing, "call", values_->call, "ID", "The call's id")->required();
    auto& saving = add_remote(trace, "pcap", "Write one traced call, or all, to standard output",
                              [](const Values& v) { return write_pcap(v.remote, v.call); });
    add_text(saving, "call", values_->call, "ID", "The call's id");
  }

  void add_export(CLI::App& records) {
    auto& command = add(records, "export", "Write the records as CSV for a spreadsheet, to standard output",
                        [](const Values& v) { return export_records(v.remote.config, v.files, v.exporting); });
    ExportOptions& options = values_->exporting;
    add_text(command, "-c,--config", values_->remote.config, "FILE",
             "Tells where the records are (/etc/varco/varco.json)");
    command.add_option("files", values_->files, "Record files, in place of those")->check(CLI::ExistingFile);
    add_text(command, "--from", options.from, "TIME", "Calls that started at this UTC time or later: 2026-03-01T09:30");
    add_text(command, "--to", options.to, "TIME", "Up to and with this UTC month, day, hour, minute or second");
    add_text(command, "--peer", options.peer, "NAME", "Calls from or to this peer");
    command.add_flag("--semicolons", options.semicolons, "Semicolons and decimal commas, for an Italian spreadsheet");
  }

  int& status_;
  std::shared_ptr<Values> values_ = std::make_shared<Values>();
};

}  // namespace

void add_operation_commands(CLI::App& app, int& status) { OperationCommands(status).add_to(app); }

}  // namespace varco::sbc::cli
