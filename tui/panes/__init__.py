"""The pages of the supervisor's screen. Each lays out widgets and fills them from the picture."""
