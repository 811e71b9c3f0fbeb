#include "sbc/config/keys/subjects.hpp"

namespace varco::sbc::config {

void peer_crossing_keys(Keys& keys, Peer& peer) {
  using policies::IsupNumbers;
  using policies::Profile;
  auto& crossing = peer.crossing;
  keys.add("profile", crossing.profile, choice<Profile>({{"sip", Profile::sip}, {"sip-i", Profile::sip_i}}),
           "Whether its messages carry ISUP");
  keys.add("isup_numbers", crossing.isup_numbers,
           choice<IsupNumbers>({{"international", IsupNumbers::international}, {"national", IsupNumbers::national}}),
           "The form of numbers in ISUP");
}

}  // namespace varco::sbc::config
