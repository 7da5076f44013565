package main

import (
	"errors"
	"fmt"
)

const (
	statusRan         = 0
	statusCheckFailed = 1
	statusBadInput    = 2
)

// An exitError ends a command with a chosen status. Every other error counts
// as bad input.
type exitError struct {
	status  int
	message string // empty when the answer has already said why
}

func (e *exitError) Error() string { return e.message }

// exitWith ends a command whose printed answer already explains the status.
func exitWith(status int) error { return &exitError{status: status} }

func checkFailed(format string, args ...any) error {
	return &exitError{statusCheckFailed, fmt.Sprintf(format, args...)}
}

// exitStatus reports how a command ended.
func (c *console) exitStatus(err error) int {
	if err == nil {
		return statusRan
	}
	if err.Error() != "" {
		c.complain(err)
	}
	if exit, ok := errors.AsType[*exitError](err); ok {
		return exit.status
	}
	return statusBadInput
}
