vboard_layer(rtl . USES vboard_golden)
