"""Backends by name: the local simulator, the fake backends, and the devices of the user's saved account."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from catq.support.errors import CatqError

LOCAL, LEAST_BUSY = "local", "least_busy"

_SAVE = "save one with `qiskit_ibm_runtime.QiskitRuntimeService.save_account`, or use a backend such as fake_torino"


def find_backend(backend: Any, qubits: int = 0, fractional: bool = False, needs: Collection[str] = ()) -> Any:
    """The backend with this name; anything but a name is returned as it is. Only a real device needs the account.

    The least busy device is chosen among those with so many `qubits` and with the instructions that `needs` names.
    """
    found = _named(backend, qubits, fractional, set(needs) - {"measure"}) if isinstance(backend, str) else backend
    if fractional and {"rx", "rzz"}.isdisjoint(getattr(found, "operation_names", ("rx",))):
        name = getattr(found, "name", "the target")
        raise CatqError(f"{name} has no fractional gates; name a device that has them, or fake_fractional")
    return found


def _named(backend: str, qubits: int, fractional: bool, needs: set[str]) -> Any:
    name = backend.strip().lower()
    if name == LOCAL:
        from qiskit_aer import AerSimulator

        simulator = AerSimulator()
        if qubits > simulator.num_qubits:  # Aer counts the qubits of the state vector that fits in memory.
            simulator.set_max_qubits(qubits)
        return simulator
    if names_device(name):
        return _device(name, qubits, fractional, needs)
    fakes = _fakes()
    if name not in fakes:
        raise _unknown(backend, [*fakes, LOCAL, LEAST_BUSY], f"name {LOCAL}, {LEAST_BUSY}, fake_* or ibm_*")
    return fakes[name]()


def names_device(name: str) -> bool:
    """Is this the name of a real device, if of anything?"""
    return name.strip().lower().startswith(("ibm_", LEAST_BUSY))


def is_real(backend: Any) -> bool:
    """Do its jobs go to IBM's service? This is the test that qiskit-ibm-runtime's primitives make."""
    from qiskit_ibm_runtime import IBMBackend

    return isinstance(backend, IBMBackend)


def account() -> Any:
    """IBM's service, with the saved account. Why an account is invalid is not passed on: that may quote secrets."""
    import qiskit_ibm_runtime
    from qiskit_ibm_runtime.accounts import AccountNotFoundError, InvalidAccountError

    with service_errors("cannot sign in to IBM Quantum"):
        try:
            return qiskit_ibm_runtime.QiskitRuntimeService()
        except AccountNotFoundError:
            raise CatqError(f"no IBM Quantum account is saved; {_SAVE}") from None
        except InvalidAccountError:
            raise CatqError(f"the saved IBM Quantum account is not valid; {_SAVE}") from None


@contextmanager
def service_errors(what: str, advice: str = "") -> Iterator[None]:
    """Report a failure of the service or of the network as `what: cause; advice`."""
    try:
        yield
    except CatqError:
        raise
    except Exception as error:  # the client lets the exceptions of several HTTP libraries through
        cause = str(getattr(error, "message", None) or error).strip().rstrip(".") or type(error).__name__
        raise CatqError(f"{what}: {cause}" + f"; {advice}" * bool(advice)) from error


def _fakes() -> dict[str, Any]:
    """The classes by name. Their provider would read the files of all of them to find one."""
    from qiskit_ibm_runtime import fake_provider

    classes = [value for value in vars(fake_provider).values() if isinstance(value, type)]
    return {fake.backend_name: fake for fake in classes if hasattr(fake, "backend_name")}


def _device(name: str, qubits: int, fractional: bool, needs: set[str]) -> Any:
    from qiskit.providers.exceptions import QiskitBackendNotFoundError

    service = account()
    with service_errors(f"cannot get the backend {name}"):
        try:
            if name == LEAST_BUSY:
                able = {"filters": lambda device: needs <= set(device.operation_names)} if needs else {}
                return service.least_busy(min_num_qubits=qubits, use_fractional_gates=fractional, **able)
            return service.backend(name, use_fractional_gates=fractional)
        except QiskitBackendNotFoundError:
            if name == LEAST_BUSY:
                wanted = [f"{qubits} qubits or more", *["fractional gates"] * fractional, *map(repr, sorted(needs))]
                raise CatqError(f"no device of your account is online with {' and '.join(wanted)}") from None
            names = sorted(device.name for device in service.backends())
            raise _unknown(name, names, f"your account has {', '.join(names) or 'none'}") from None


def _unknown(name: str, known: Iterable[str], otherwise: str) -> CatqError:
    nearest = difflib.get_close_matches(name.lower(), list(known), n=1)
    return CatqError(f"no backend is named {name!r}; " + (f"did you mean {nearest[0]}?" if nearest else otherwise))
