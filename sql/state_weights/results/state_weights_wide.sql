{{ duckdeck.wide_weights(ref("state_weights"), id="return_id", weight="weight", area="state") }}
