"""What the nodes say to each other as JSON, each field declared once."""
