"""What SQL cannot express. It takes tables, returns small ones, and never imports the runner."""
