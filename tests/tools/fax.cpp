// A fax terminal on a UDP port, in real time.
#include <arpa/inet.h>
#include <fmt/format.h>
#include <sys/socket.h>

#include <thread>

#include "media-relay/descriptor.hpp"
#include "tests/media-relay/support/fax_machines.hpp"

namespace {

using namespace varco::media;
using namespace varco::media::testing;

constexpr auto usage =
    "fax.tool write TIFF | pixels TIFF | send|receive t38|pcma TIFF ADDRESS PORT FAR_ADDRESS FAR_PORT";

class Line final : public PacketSink {
 public:
  explicit Line(std::span<const std::string> ends) : socket_(::socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0)) {
    const auto join = [this](auto call, const std::string& address, const std::string& port) {
      const sockaddr_in end{AF_INET, htons(static_cast<std::uint16_t>(std::stoi(port))), {inet_addr(address.c_str())}};
      if (call(socket_.get(), reinterpret_cast<const sockaddr*>(&end), sizeof end) != 0) {
        throw std::system_error(errno, std::generic_category(), address + ":" + port);
      }
    };
    join(::bind, ends[0], ends[1]);
    join(::connect, ends[2], ends[3]);
  }

  void send(LegId /*to*/, Packet packet) override { ::send(socket_.get(), packet.data(), packet.size(), 0); }

  void deliver_to(FaxMachine& machine) {
    std::array<std::uint8_t, 2048> bytes{};
    for (ssize_t size = 0; (size = ::recv(socket_.get(), bytes.data(), bytes.size(), 0)) > 0;) {
      machine.receive(Packet(bytes).first(static_cast<std::size_t>(size)));
    }
  }

 private:
  Descriptor socket_;
};

template <typename Machine>
int operate(const FaxJob& job, Line line) {
  Machine machine(job);
  for (auto next = std::chrono::steady_clock::now(); !machine.outcome; next += StreamProcessor::tick_interval) {
    std::this_thread::sleep_until(next);
    line.deliver_to(machine);
    machine.tick(LegId::a, line);
  }
  fmt::print("{} at {} bit/s\n", *machine.outcome, machine.bit_rate);
  return machine.outcome == "OK" ? 0 : 1;
}

int run(const std::vector<std::string>& words) {
  if (words.size() == 2 && words[0] == "write") {
    write_document(words[1]);
    return 0;
  }
  if (words.size() == 2 && words[0] == "pixels") {
    for (const Page& page : read_document(words[1])) fmt::print("{:02x}\n", fmt::join(page, ""));
    return 0;
  }
  if (words.size() != 7) throw std::runtime_error(usage);
  const FaxJob job{.sends = words[0] == "send", .file = words[2]};
  const auto ends = std::span(words).subspan(3);
  return words[1] == "t38" ? operate<T38Machine>(job, Line(ends)) : operate<PcmaMachine>(job, Line(ends));
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
