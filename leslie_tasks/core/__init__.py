"""What every layer shares: ages, findings, settings, and numbers and words in both languages."""
