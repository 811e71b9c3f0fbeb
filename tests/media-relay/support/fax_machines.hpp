// spandsp's two fax terminals, and a document for them.
#pragma once

#include <tiffio.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "media-relay/fax/t38_link.hpp"
#include "media-relay/transcoding/rtp.hpp"

namespace varco::media::testing {

using Page = std::vector<std::uint8_t>;  // rows of 1,728 pixels, a bit each
inline constexpr std::size_t row_bytes = 216;

inline Owned<TIFF, TIFFClose> open_tiff(const std::string& path, const char* mode) {
  Owned<TIFF, TIFFClose> tiff(TIFFOpen(path.c_str(), mode));
  if (!tiff) throw std::runtime_error("cannot open " + path);
  return tiff;
}

// Two short pages of scattered marks.
inline void write_document(const std::string& path) {
  constexpr std::uint32_t rows = 40;
  const auto tiff = open_tiff(path, "w");
  std::mt19937 random(769);
  for (int page = 0; page < 2; ++page) {
    for (const auto& [tag, value] : {std::pair<ttag_t, std::uint32_t>{TIFFTAG_IMAGEWIDTH, row_bytes * 8},
                                     {TIFFTAG_IMAGELENGTH, rows},
                                     {TIFFTAG_ROWSPERSTRIP, rows},
                                     {TIFFTAG_BITSPERSAMPLE, 1},
                                     {TIFFTAG_COMPRESSION, COMPRESSION_CCITTFAX3},
                                     {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISWHITE},
                                     {TIFFTAG_FILLORDER, FILLORDER_LSB2MSB},
                                     {TIFFTAG_RESOLUTIONUNIT, RESUNIT_INCH}}) {
      TIFFSetField(tiff.get(), tag, value);
    }
    TIFFSetField(tiff.get(), TIFFTAG_XRESOLUTION, 204.0);
    TIFFSetField(tiff.get(), TIFFTAG_YRESOLUTION, 98.0);
    TIFFSetField(tiff.get(), TIFFTAG_PAGENUMBER, page, 2);
    for (std::uint32_t index = 0; index < rows; ++index) {
      std::array<std::uint8_t, row_bytes> row{};
      for (int mark = 0; mark < 8; ++mark) row.at(random() % row_bytes) = static_cast<std::uint8_t>(random());
      TIFFWriteScanline(tiff.get(), row.data(), index, 0);
    }
    TIFFWriteDirectory(tiff.get());
  }
}

inline std::vector<Page> read_document(const std::string& path) {
  const auto tiff = open_tiff(path, "r");
  std::vector<Page> pages;
  do {
    std::uint32_t rows = 0;
    TIFFGetField(tiff.get(), TIFFTAG_IMAGELENGTH, &rows);
    const auto width = static_cast<std::size_t>(TIFFScanlineSize(tiff.get()));
    Page& page = pages.emplace_back(rows * width);
    for (std::uint32_t row = 0; row < rows; ++row) TIFFReadScanline(tiff.get(), &page[row * width], row, 0);
  } while (TIFFReadDirectory(tiff.get()) != 0);
  return pages;
}

struct FaxJob {
  bool sends = false;
  std::string file;
  bool error_correction = true;
};

class FaxMachine {
 public:
  static constexpr int tick_samples = 160;

  FaxMachine() = default;
  FaxMachine(const FaxMachine&) = delete;
  FaxMachine& operator=(const FaxMachine&) = delete;
  virtual ~FaxMachine() = default;

  virtual void receive(Packet packet) = 0;
  // Every 20 ms. Its packets go to `out` under the name `leg`.
  virtual void tick(LegId leg, PacketSink& out) = 0;

  std::optional<std::string> outcome;  // "OK", or what went wrong
  int bit_rate = 0;

 protected:
  void take_job(t30_state_t* t30, const FaxJob& job) {
    job.sends ? t30_set_tx_file(t30, job.file.c_str(), -1, -1) : t30_set_rx_file(t30, job.file.c_str(), -1);
    t30_set_ecm_capability(t30, job.error_correction ? 1 : 0);
    t30_set_supported_modems(t30, T30_SUPPORT_V27TER | T30_SUPPORT_V29 | T30_SUPPORT_V17);
    t30_set_phase_e_handler(t30, on_end, this);
  }

 private:
  static void on_end(t30_state_t* t30, void* machine, int code) {
    t30_stats_t statistics{};
    t30_get_transfer_statistics(t30, &statistics);
    auto& self = *static_cast<FaxMachine*>(machine);
    self.bit_rate = statistics.bit_rate;
    if (!self.outcome) self.outcome = t30_completion_code_to_str(code);
  }
};

class T38Machine final : public FaxMachine {
 public:
  explicit T38Machine(const FaxJob& job)
      : link_({}), terminal_(t38_terminal_init(nullptr, job.sends ? 1 : 0, T38Link::on_packet, &link_)) {
    link_.attach(t38_terminal_get_t38_core_state(terminal_.get()));
    take_job(t38_terminal_get_t30_state(terminal_.get()), job);
  }

  void receive(Packet packet) override { link_.receive(packet); }

  void tick(LegId leg, PacketSink& out) override {
    t38_terminal_send_timeout(terminal_.get(), tick_samples);
    link_.flush(leg, out);
  }

 private:
  T38Link link_;
  Owned<t38_terminal_state_t, t38_terminal_free> terminal_;
};

class PcmaMachine final : public FaxMachine {
 public:
  explicit PcmaMachine(const FaxJob& job) : modem_(fax_init(nullptr, job.sends ? 1 : 0)) {
    fax_set_transmit_on_idle(modem_.get(), 1);
    take_job(fax_get_t30_state(modem_.get()), job);
  }

  void receive(Packet packet) override {
    std::vector<std::int16_t> samples;
    const Packet payload = read_rtp(packet).value().payload;
    for (const std::uint8_t byte : payload) samples.push_back(alaw_to_linear(byte));
    fax_rx(modem_.get(), samples.data(), static_cast<int>(samples.size()));
  }

  void tick(LegId leg, PacketSink& out) override {
    std::array<std::int16_t, tick_samples> samples{};
    fax_tx(modem_.get(), samples.data(), tick_samples);
    std::vector<std::uint8_t> payload(samples.size());
    std::ranges::transform(samples, payload.begin(), linear_to_alaw);
    send_rtp({.payload_type = 8, .sequence = sequence_++, .timestamp = timestamp_, .ssrc = 1, .payload = payload}, leg,
             out);
    timestamp_ += tick_samples;
  }

 private:
  Owned<fax_state_t, fax_free> modem_;
  std::uint16_t sequence_ = 0;
  std::uint32_t timestamp_ = 0;
};

}  // namespace varco::media::testing
