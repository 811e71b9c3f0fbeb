varco_room(varco_policies varco_sip varco_sdp)
