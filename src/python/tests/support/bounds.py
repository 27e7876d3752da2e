"""What every bound must be."""


def assert_tight(bound, error, within=1.01):
    """Valid and tight. Infinity would be valid, and zero would be small."""
    assert error <= bound <= within * error, f"The bound is {bound}, and the true error {error}."
