"""The projection done again by the method: step by step, and end to end.

A `Ledger` is what the workbook holds for one period, with each block `Laid` on the projection's full axes.
`stepwise` compares its steps with the method, and keeps the record as a `Walk`. Where cells differ, that
step is a `Scene`, on which `causes` tries each `Guess` at another rule; every cause is a `Departure`.
`end_to_end` projects from the inputs, with or without departures, which gives their effects.
"""
