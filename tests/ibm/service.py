"""A stand-in for IBM's service. The backend, the primitives and the job are qiskit-ibm-runtime's real ones.

A job arrives as the JSON that would be posted, and is decoded and simulated here.
"""

import json

from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import IBMBackend, RuntimeJobV2
from qiskit_ibm_runtime.exceptions import RuntimeJobNotFound
from qiskit_ibm_runtime.fake_provider import FakeManilaV2
from qiskit_ibm_runtime.fake_provider.executor.run_quantum_program import run_quantum_program
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS


class Service:
    """`state` is what the service says of a job. `refusal` is raised on submitting, and `outage` on polling."""

    is_local = forgets = False

    def __init__(self):
        self.submitted, self.state, self.refusal, self.outage = [], {"status": "Completed"}, None, None
        self._fake = FakeManilaV2()
        configuration = self._fake.configuration()
        configuration.backend_name = "ibm_manila"
        self._backend = IBMBackend(configuration, service=self, api_client=self)

    def backends(self):
        return [self._backend]

    def backend(self, name, use_fractional_gates=False):
        self.asked_fractional = use_fractional_gates
        if name != self._backend.name:
            raise QiskitBackendNotFoundError("No backend matches the criteria.")
        return self._backend

    def least_busy(self, min_num_qubits, use_fractional_gates=False, filters=lambda _: True):
        fits = min_num_qubits <= 5 and filters(self._backend)
        return self.backend(self._backend.name if fits else None, use_fractional_gates)

    def job(self, job_id):
        if job_id not in [f"job{at}" for at in range(len(self.submitted))]:
            raise RuntimeJobNotFound(f"Job not found: {job_id}")
        return RuntimeJobV2(self._backend, self, job_id, "executor", self)

    def _run(self, program_id, inputs, **_):
        self.submitted.append(json.dumps(inputs))
        if self.refusal:
            raise self.refusal
        return self.job(f"job{len(self.submitted) - 1}")

    # The rest is what the backend and the job ask of the API's client.

    def backend_properties(self, *_, **__):
        return self._fake._load_json(self._fake.props_filename)

    def job_get(self, job_id):
        if self.outage:
            raise self.outage
        return {"state": self.state}

    def job_results(self, job_id):
        if self.state["status"] != "Completed" or self.forgets:
            return ""
        text = self.submitted[int(job_id.removeprefix("job"))]
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS[json.loads(text)["schema_version"]]
        program, options = converter.decoder(converter.model.model_validate_json(text))
        for item in program.items:
            if hasattr(item, "samplex"):
                item.samplex.finalize()
        return run_quantum_program(AerSimulator(), program, options.simulator)
