#include "sbc/peers/prober.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "sbc/call/call_id.hpp"
#include "sbc/call/observer.hpp"
#include "sbc/config/config.hpp"
#include "sbc/peers/peer_health.hpp"
#include "sip/dialog/dialog.hpp"
#include "sip/message/syntax.hpp"
#include "sip/transaction/transactions.hpp"

namespace varco::sbc {
namespace {

// A dead address gets no calls, so its return is looked for sooner than `keepalive_s` might.
constexpr std::chrono::seconds longest_pause_while_dead{5};

}  // namespace

// The probes of one address, one at a time.
class Prober::Probe final : private sip::Network {
 public:
  Probe(Environment& environment, const sip::Path& path)
      : environment_(environment),
        path_(path),
        transactions_(environment.timers, *this, [] {}),
        next_(environment.timers) {}

  const sip::Path& path() const { return path_; }

  void configure(const Config& config, const Peer& peer) {
    const bool same_pace = peer_ != nullptr && interval_ == peer.call.keepalive;
    peer_ = &peer;
    interval_ = peer.call.keepalive;
    own_name_ = config.self().name;
    if (!same_pace && !waiting_) next_.start({}, [this] { probe(); });
  }

  bool on_response(const sip::Message& response, const sip::Path& path) {
    auto* transaction = transactions_.client(response.via().branch, response.method());
    if (transaction == nullptr || path.local.address != path_.local.address ||
        !peer_->has_address(path.remote.address)) {
      return false;
    }
    environment_.services.observer.message(Observer::Direction::received, path, peer_->name, response.raw(), nullptr);
    transaction->on_response(response);
    return true;
  }

  void on_transport_error(const sip::Path& path) { transactions_.on_transport_error(path); }

 private:
  void send(const sip::Path& path, std::string_view message) override {
    environment_.services.network.send(path, message);
    environment_.services.observer.message(Observer::Direction::sent, path, peer_->name, message, nullptr);
  }

  void probe() {
    const auto uri = [](std::string_view name, sip::Ipv4 address) {
      return fmt::format("sip:{}@{}", sip::escape_user(name), to_string(address));
    };
    const std::string theirs = uri(peer_->operator_name, path_.remote.address);
    const sip::Dialog dialog{.call_id = make_call_id(ShardKey{0}, environment_.ids),
                             .local_party = "<" + uri(own_name_, path_.local.address) + ">",
                             .remote_party = "<" + theirs + ">",
                             .local_tag = environment_.ids.token(),
                             .remote = {.target = theirs}};
    const std::string branch = environment_.ids.branch();
    std::string request = sip::start_request(dialog, dialog.remote, {"OPTIONS", 1, branch, 0}, path_).finish();
    sent_ = environment_.now();
    waiting_ = true;
    transactions_.send({sip::Method::options, branch, std::move(request), path_}, [this](const sip::Outcome& outcome) {
      if (!outcome.provisional()) conclude(outcome.response != nullptr);
    });
  }

  void conclude(bool answered) {
    waiting_ = false;
    const auto took = std::chrono::duration_cast<std::chrono::microseconds>(environment_.now() - sent_);
    environment_.services.health.set_in_service(path_.remote, answered);
    environment_.services.observer.probed(peer_->name, path_.remote, answered ? std::optional(took) : std::nullopt);
    const auto pause = answered ? interval_ : std::min(interval_, longest_pause_while_dead);
    next_.start(std::max(std::chrono::duration_cast<sip::Duration>(pause - took), {}), [this] { probe(); });
  }

  Environment& environment_;
  sip::Path path_;
  const Peer* peer_ = nullptr;
  std::string own_name_;
  std::chrono::seconds interval_{};
  SteadyTime sent_;
  bool waiting_ = false;
  sip::Transactions transactions_;
  sip::Timer next_;
};

Prober::Prober(Environment& environment) : environment_(environment) {}
Prober::~Prober() = default;

void Prober::configure(std::shared_ptr<const Config> config) {
  auto before = std::exchange(probes_, {});
  for (const Peer& peer : config->peers) {
    if (peer.call.keepalive.count() == 0) continue;
    for (const sip::Endpoint& address : peer.addresses) {
      const sip::Path path = peer.path_to(address);
      const auto kept = std::ranges::find_if(before, [&](const auto& probe) { return probe && probe->path() == path; });
      probes_.push_back(kept != before.end() ? std::move(*kept) : std::make_unique<Probe>(environment_, path));
      probes_.back()->configure(*config, peer);
    }
  }
  // Nothing would ever bring an address back that is no longer probed.
  for (const auto& dropped : before) {
    if (dropped) environment_.services.health.set_in_service(dropped->path().remote, true);
  }
  config_ = std::move(config);
}

bool Prober::on_response(const sip::Message& response, const sip::Path& path) {
  return std::ranges::any_of(probes_, [&](const auto& probe) { return probe->on_response(response, path); });
}

void Prober::on_transport_error(const sip::Path& path) {
  for (const auto& probe : probes_) probe->on_transport_error(path);
}

}  // namespace varco::sbc
