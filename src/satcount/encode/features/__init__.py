"""Feature models, in UVL and in FeatureIDE's XML."""
