description: Every input is random in every cycle
