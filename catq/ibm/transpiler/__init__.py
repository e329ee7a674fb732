"""catq as passes and stages of Qiskit's transpiler."""
