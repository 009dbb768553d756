from angular_segmentation import Parameters
from testbed.recorded import fits, is_steady, kept, misses


def test_the_defaults_beat_the_peer_on_real_recordings(data):
    assert misses(fits(data)) == []


def test_a_standing_sensor_keeps_more_of_its_segments_than_with_the_peer(data):
    assert is_steady(kept(data))


def test_the_paper_alone_does_not(data):
    assert misses(fits(data, Parameters.paper()))
