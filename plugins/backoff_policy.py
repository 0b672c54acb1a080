"""A policy with state. Each run calls the factory anew, so the state starts fresh."""

import noisy_ioh


def backoff(n: int, patience: float = 10):
    """Re-evaluate a parent that has lasted `patience` iterations, then after twice as many, ..."""
    due = patience

    def policy(parent: noisy_ioh.Parent, rng) -> float:
        nonlocal due
        if parent.age == 0:
            due = patience
        if parent.age < due:
            return parent.stored
        due *= 2
        return parent.evaluate()

    return policy


@noisy_ioh.hookimpl
def register_reevaluation_policies(register):
    register("backoff", backoff)
