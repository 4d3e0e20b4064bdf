"""The Nordic prequalification tests for frequency containment reserves.

The simulated `programme` and measured tests both become `logs`, in which `segments` finds the tests.
`time_domain` and `frequency_domain` judge those by the `rules`, and `assessment` gives the verdict, which
`prequalification` writes out with its `report`.
"""
