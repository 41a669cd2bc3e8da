"""Fault trees, event trees and graphs whose links fail."""
