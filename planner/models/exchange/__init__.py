"""What the trade models share: countries in one LP, and the weights at which their balances come right."""
