// Package audit checks a recorded run of someone else's asynchronous solver.
//
// A Go solver gives each update to a [Recorder], and solvertest.Audit fails a test on
// any of the [Report.Findings]. docs/testing-a-solver.md has a whole example.
//
// Any other solver writes a history. That is JSON Lines, one update a line, in any order:
//
//	{"agent": 0, "version": 3, "read": {"1": 2}, "value": [0.25]}
//
// This says that agent 0 made its third update from version 2 of agent 1's
// block. Version 0 is the start. There is no clock, so [Check] gives each update
// a logical step from the versions alone, and reports the delays and gaps of
// Assumptions 4 and 5 under that labelling.
//
// A [Report] is floating-point evidence about one run. [Report.Advise] adds what is
// proved of every run with those delays and threads, and under caps on staleness.
package audit
