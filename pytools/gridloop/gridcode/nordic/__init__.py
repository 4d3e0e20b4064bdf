"""The Nordic prequalification tests for frequency containment reserves."""
