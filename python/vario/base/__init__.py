"""What every layer uses: errors, argument checks, text and progress."""
