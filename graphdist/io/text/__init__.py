"""What the readers of text formats share: from a file's bytes to labels and numbers."""
