"""The markers, as RViz would apply them."""

import numpy as np
import pytest
from visualization_msgs.msg import Marker

from angular_segmentation import Segmenter
from testbed.ros.feed import OUTPUTS, SEGMENTATION, Feed, decode, to_scan

from .scenes import PILLAR, ROOM, look, separate_walls

GREY = (0.5, 0.5, 0.5)


class Screen(dict):
    """What a display shows, by namespace, after the arrays it was given."""

    def show(self, array):
        assert len({(each.ns, each.id) for each in array.markers}) == len(array.markers)
        for each in array.markers:
            key = (each.ns, each.id) if each.type == Marker.TEXT_VIEW_FACING else each.ns
            assert each.id == 0 or each.type == Marker.TEXT_VIEW_FACING
            assert each.action in (Marker.ADD, Marker.DELETE)
            assert each.pose.orientation.w == 1.0
            assert np.isfinite(xy(each)).all()
            self.pop(key, None)
            if each.action == Marker.ADD:
                assert min(each.scale.x, each.scale.y, each.scale.z, each.color.a) > 0
                assert len(each.colors) in (0, len(each.points))
                self[key] = each
        return self


def xy(marker):
    return np.array([(point.x, point.y) for point in marker.points]).reshape(-1, 2)


def test_each_scan_replaces_the_lines_of_the_last(ros):
    ros.start(*SEGMENTATION)
    feed, screen = Feed(ros, ["line_segments", "line_markers"]).connect(), Screen()
    for count in (5, 2):
        answers = feed.ask(look(separate_walls(count)))
        ends = [end for s in answers["line_segments"].line_segments for end in (s.start, s.end)]
        assert len(ends) == 2 * count
        assert list(screen.show(answers["line_markers"])) == ["lines"]
        assert screen["lines"].type == Marker.LINE_LIST
        np.testing.assert_allclose(xy(screen["lines"]), ends, atol=1e-6)
    assert not screen.show(feed.ask(look([]))["line_markers"])


@pytest.mark.parametrize("ending", ["deactivate", "shutdown", "Ctrl-C"])
def test_no_marker_is_left_over(ros, ending):
    node = ros.start(*SEGMENTATION, {"marker_points": "segment"})
    screens = {topic: Screen() for topic in OUTPUTS if topic.endswith("markers")}
    feed = Feed(ros, screens).connect()
    for turn in range(6):  # Walls take a few scans.
        answers = feed.ask(look(discs=[PILLAR], beams=720, stamp=turn * 10**8))
    for topic, array in answers.items():
        assert screens[topic].show(array)
    assert node.stop() == 0 if ending == "Ctrl-C" else node.change_state(ending)
    for topic, array in decode(feed.receive()).items():
        assert not screens[topic].show(array)


def test_points_are_coloured_by_segment_or_angular_cluster(ros):
    node = ros.start(*SEGMENTATION)
    feed, screen, scan = Feed(ros, ["line_markers"]).connect(), Screen(), look()
    scan.ranges[10], scan.ranges[100] = np.nan, 0.5  # No return, and a speck of dust.
    result = Segmenter().segment(to_scan(scan), stages=True)
    for mode, labels in [
        ("segment", result.labels),
        ("angular_cluster", result.stages.angular_cluster),
    ]:
        assert node.set(marker_points=mode).successful
        points = screen.show(feed.ask(scan)["line_markers"])["points"]
        assert points.type == Marker.POINTS
        np.testing.assert_allclose(xy(points), np.delete(to_scan(scan).points(), 10, axis=0))
        colors = [(color.r, color.g, color.b) for color in points.colors]
        pairs = set(zip(np.delete(labels, 10), colors, strict=True))
        assert len(pairs) == len(set(colors)) == len(set(np.delete(labels, 10))) > 1
        assert all((label == -1) == (color == GREY) for label, color in pairs)
    assert node.set(marker_points="none").successful
    assert list(screen.show(feed.ask(scan)["line_markers"])) == ["lines"]


def test_a_wall_keeps_its_colour_and_shows_its_id_and_ends(ros):
    ros.start(*SEGMENTATION)
    feed, screen, colors = Feed(ros, ["walls", "wall_markers"]).connect(), Screen(), {}
    doorway = [(2, -1.5, 2, 0), (2, 1, 2, 2.5), *ROOM[1:], (4, -1, 4, 2)]
    for turn, plan in enumerate([doorway] * 8 + [doorway[2:]] * 12):
        answers = feed.ask(look(plan, stamp=turn * 10**8))
        walls = answers["walls"].walls
        screen.show(answers["wall_markers"])
        texts = {int(each.text): each for each in screen.values() if each.text}
        assert sorted(texts) == sorted(wall.id for wall in walls)
        for row, wall in enumerate(walls):
            ends, text = [wall.segment.start, wall.segment.end], texts[wall.id]
            np.testing.assert_allclose(xy(screen["walls"])[2 * row :][:2], ends, atol=1e-5)
            at = text.pose.position
            assert np.hypot(*(np.mean(ends, axis=0) - (at.x, at.y))) < 0.3
            assert screen["walls"].colors[2 * row] == text.color
            assert not wall.seen or colors.setdefault(wall.id, text.color) == text.color
            for end, kind in zip(ends, (wall.start_kind, wall.end_kind), strict=True):
                drawn = xy(screen[("corner_ends", "edge_ends", "hidden_ends")[kind]])
                assert np.hypot(*(drawn - end).T).min() < 1e-5
        if turn == 7:
            assert len({str(color) for color in colors.values()}) == len(walls) == 6
            assert {"corner_ends", "edge_ends", "hidden_ends"} <= set(screen)
    assert len(walls) == 4


def test_circles_and_corners_are_drawn_where_they_are(ros):
    ros.start(*SEGMENTATION)
    feed = Feed(ros, ["circle_markers", "corner_markers"]).connect()
    box, niche = [(2, 1, 1, 0), (1, 0, 2, -1)], [(-1, -3, 0, -4), (0, -4, 1, -3)]
    answers = feed.ask(look(box + niche, [PILLAR], beams=1080))
    circles, corners = (Screen().show(array) for array in answers.values())
    np.testing.assert_allclose(xy(circles["centers"]), [PILLAR[:2]], atol=0.02)
    arc = xy(circles["arcs"])
    np.testing.assert_allclose(np.hypot(*(arc - PILLAR[:2]).T), PILLAR[2], atol=0.02)
    assert np.hypot(*arc.T).max() < np.hypot(*PILLAR[:2])  # The side that faces the sensor.
    np.testing.assert_allclose(xy(corners["convex"]), [(1, 0)], atol=0.02)
    np.testing.assert_allclose(xy(corners["concave"]), [(0, -4)], atol=0.02)
