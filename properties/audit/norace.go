//go:build !race

package audit

// With no race detector there is nothing to hide from it. race.go explains these.

func unordered(operations func()) { operations() }

func release(*agentLog) {}

func acquire(*agentLog) {}
