"""The formation in flight, drawn on canvases: over the Earth, and in the leader's frame."""
