# The paper's setting.
islands: 5
fish: 40
