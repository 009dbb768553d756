from angular_segmentation import Parameters
from testbed.recorded import fits, misses


def test_the_defaults_beat_the_peer_on_real_recordings(data):
    assert misses(fits(data)) == []


def test_the_paper_alone_does_not(data):
    assert misses(fits(data, Parameters.paper()))
