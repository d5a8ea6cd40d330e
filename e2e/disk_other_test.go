//go:build !linux

package e2e

func mountSmallDisk(string, int) (unmount, makeRoom func()) { return nil, nil }
