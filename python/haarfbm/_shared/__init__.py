"""What every idea shares: arguments in, arrays out, and pickles."""
