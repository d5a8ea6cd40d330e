package store

import "golang.org/x/sys/unix"

// networkFileSystem names the file system that holds a folder, if other hosts may share it.
func networkFileSystem(folder string) string {
	var info unix.Statfs_t
	if unix.Statfs(folder, &info) != nil || info.Flags&unix.MNT_LOCAL != 0 {
		return ""
	}
	return unix.ByteSliceToString(info.Fstypename[:])
}
