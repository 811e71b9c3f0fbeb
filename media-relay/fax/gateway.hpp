#pragma once

#include <memory>

#include "media-relay/stream_processor.hpp"

namespace varco::media {

// T.38 on one leg, and the same fax as G.711 modem tones on the other (ST 769 §7.7.2.1 e).
std::unique_ptr<StreamProcessor> make_fax_gateway(LegId t38_leg, const T38Options& options, const Format& audio);

}  // namespace varco::media
