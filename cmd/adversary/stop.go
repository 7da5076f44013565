package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"
)

// interruptible returns a context that the first Ctrl-C ends. The second one
// ends the process, as usual.
func interruptible(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, release := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, release)
	return ctx, release
}

// A timeLimit is the value of --timeout. Zero is no limit.
type timeLimit time.Duration

func (l *timeLimit) Set(text string) error {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit < 0 {
		return errors.New("it must be a time such as 30s, 5m or 1h, and not negative")
	}
	*l = timeLimit(limit)
	return nil
}

func (l *timeLimit) String() string {
	if *l == 0 {
		return ""
	}
	return time.Duration(*l).String()
}

func (*timeLimit) Type() string { return "time" }

func (l *timeLimit) apply(ctx context.Context) (context.Context, context.CancelFunc) {
	if *l == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(*l))
}

// stoppedBy names what ended ctx, to follow the words "stopped by".
func stoppedBy(ctx context.Context) string {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return "--timeout"
	}
	return "an interrupt"
}

// readingGrace lets a small file be read even when time is up, so that the
// command still gives its usual answer.
const readingGrace = time.Second

// await calls a reader that takes no context, and abandons it soon after ctx ends.
func await[T any](ctx context.Context, path string, read func() (T, error)) (T, error) {
	var value, nothing T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
	}
	select {
	case err := <-done:
		return value, err
	case <-time.After(readingGrace):
		return nothing, checkFailed("stopped by %s while reading %s", stoppedBy(ctx), path)
	}
}
