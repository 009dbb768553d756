"""A lifecycle node whose transitions mirror each other and cannot end the process."""

import traceback
from collections.abc import Callable, Collection
from contextlib import ExitStack
from functools import partial
from typing import Any

from lifecycle_msgs.srv import ChangeState
from rcl_interfaces.msg import SetParametersResult
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.lifecycle import LifecycleNode, LifecycleState, TransitionCallbackReturn
from rclpy.parameter import Parameter

from ...node_settings import LifecycleSettings
from ...parameters import Settings
from .bond import Bond
from .diagnostics import ERROR, OK, Report, publish_diagnostics
from .parameters import ParameterStore, S


class ManagedNode(LifecycleNode):
    """The base of the package's lifecycle nodes.

    A subclass acquires things in `configure` and `activate`, and pushes the release of each on the
    stack it is given. The stack unwinds in the opposite transition, on shutdown, at exit, and when
    the transition fails half-way. Its callbacks never run at the same time.
    """

    def __init__(
        self, name: str, *settings: type[Settings], read_only: Collection[str] = ()
    ) -> None:
        self._group = ReentrantCallbackGroup()
        super().__init__(name)
        self._undo_configure = ExitStack()
        self._undo_activate = ExitStack()
        self._failure = ""
        self._store = ParameterStore(
            self, (*settings, LifecycleSettings), self.settings_changed, {*read_only, "autostart"}
        )
        publish_diagnostics(self, self._report)
        self._bond = Bond(self)
        self._change_state = self._service_change_state.callback
        self._service_change_state.callback = self._change_state_if_valid
        for service in self.services:
            service.callback = partial(self._serve, service.srv_name, service.callback)

    def configure(self, undo: ExitStack) -> None:
        """Acquire what an inactive node holds."""

    def activate(self, undo: ExitStack) -> None:
        """Start working."""

    def settings_changed(self, names: set[str]) -> None:
        """React to new values, in any state. Raise ValueError to refuse them."""

    def diagnose(self) -> Report:
        """Say how the work is going. Called once a second while active."""
        return Report(OK, "Active")

    def settings(self, cls: type[S]) -> S:
        """The values in force of one of the node's settings classes."""
        return self._store.get(cls)

    @property
    def default_callback_group(self) -> ReentrantCallbackGroup:
        """Lets the `Spinner` wait in two threads. It keeps the callbacks apart itself."""
        return self._group

    @property
    def state(self) -> str:
        """The lifecycle state's label, which rclpy offers only as a service."""
        return str(self._state_machine.current_state[1])

    def autostart(self) -> None:
        """Configure and activate, unless that is left to a lifecycle manager."""
        if not self.settings(LifecycleSettings).autostart:
            self.get_logger().info("Waiting for a lifecycle manager, as autostart is false")
        elif self.trigger_configure() == TransitionCallbackReturn.SUCCESS:
            self.trigger_activate()

    def on_configure(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt("configure", self._acquire, self.configure, self._undo_configure)

    def on_activate(self, state: LifecycleState) -> TransitionCallbackReturn:
        def activate(undo: ExitStack) -> None:
            # Lifecycle publishers open first and close last, so that releases can still publish.
            LifecycleNode.on_activate(self, state)
            undo.callback(LifecycleNode.on_deactivate, self, state)
            self.activate(undo)
            self._bond.keep(undo)

        return self._attempt("activate", self._acquire, activate, self._undo_activate)

    def on_deactivate(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt("deactivate", self._undo_activate.close)

    def on_cleanup(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt("clean up", self._undo_configure.close)

    def on_shutdown(self, state: LifecycleState) -> TransitionCallbackReturn:
        return self._attempt("shut down", self._release_all)

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """Serve both of the services that set parameters, taking 2 for 2.0."""
        if unknown := [p.name for p in parameter_list if not self.has_parameter(p.name)]:
            result = SetParametersResult(successful=False, reason=self._store.unknown(unknown[0]))
        else:
            result = super().set_parameters_atomically(list(map(self._store.widen, parameter_list)))
        if not result.successful:
            self.get_logger().warning(f"Refused a parameter change: {result.reason}")
        return result

    def destroy_node(self) -> None:
        """Release everything first, so that no motor is left running."""
        if self.state in ("unconfigured", "inactive", "active"):
            self.trigger_shutdown()
        super().destroy_node()

    @staticmethod
    def _acquire(hook: Callable[[ExitStack], None], keep: ExitStack) -> None:
        with ExitStack() as undo:
            hook(undo)
            keep.push(undo.pop_all())

    def _release_all(self) -> None:
        with self._undo_configure:
            self._undo_activate.close()

    def _attempt(
        self, verb: str, step: Callable[..., None], *args: Any
    ) -> TransitionCallbackReturn:
        """Run a transition. Left to rclpy, an exception would vanish without a word."""
        try:
            step(*args)
        except Exception as error:
            self._failure = f"Could not {verb}: {error}"
            expected = isinstance(error, (ValueError, OSError))
            details = "" if expected else "\n" + traceback.format_exc()
            self.get_logger().error(self._failure + details)
            return TransitionCallbackReturn.FAILURE
        self._failure = ""
        return TransitionCallbackReturn.SUCCESS

    def _change_state_if_valid(
        self, request: ChangeState.Request, response: ChangeState.Response
    ) -> ChangeState.Response:
        """Refuse an invalid transition, which on Humble and Jazzy would raise out of `spin`."""
        wanted = request.transition.label or request.transition.id
        if any(wanted in each[:2] for each in self._state_machine.available_transitions):
            return self._change_state(request, response)
        self.get_logger().warning(f"Refused transition {wanted!r}: the node is {self.state}")
        response.success = False
        return response

    def _serve(self, name: str, callback: Callable[..., Any], request: Any, response: Any) -> Any:
        """Outlive a malformed request, such as a parameter of a type that does not exist."""
        try:
            return callback(request, response)
        except Exception as error:
            self.get_logger().warning(f"Refused a request to {name}: {error}")
            return response

    def _report(self) -> Report:
        if self._failure:
            return Report(ERROR, self._failure)
        return self.diagnose() if self.state == "active" else Report(OK, self.state.capitalize())
