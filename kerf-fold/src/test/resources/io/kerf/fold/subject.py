"""Evaluates each line that it reads, and has helpers that make and check memory."""
import ctypes, hashlib, mmap, os, random, signal, sys, threading, time

PAGE = 4096
DONTNEED, FREE, DONTFORK, HUGEPAGE, WIPEONFORK, PAGEOUT = 4, 8, 10, 14, 18, 21
libc = ctypes.CDLL(None, use_errno=True)
libc.syscall.restype = ctypes.c_long


def syscall(*numbers):
    result = libc.syscall(*map(ctypes.c_long, numbers))
    if result == -1:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return result


def allocate(pages, at=0):
    return syscall(9, at, pages * PAGE, 3, 0x32 if at else 0x22, -1, 0)


def munmap(at, pages):
    syscall(11, at, pages * PAGE)


def madvise(at, pages, advice):
    syscall(28, at, pages * PAGE, advice)


def mremap(at, pages, new_pages, flags=1, to=0):
    return syscall(25, at, pages * PAGE, new_pages * PAGE, flags, to)


def pattern(number):
    return hashlib.sha256(b"%d" % number).digest() * (PAGE // 32)


def fill(at, pages, first=0):
    for i in range(pages):
        ctypes.memmove(at + i * PAGE, pattern(first + i), PAGE)
    return at


def holds(at, pages, first=0):
    return all(ctypes.string_at(at + i * PAGE, PAGE) == pattern(first + i) for i in range(pages))


def zeros(at, pages):
    return ctypes.string_at(at, pages * PAGE) == bytes(pages * PAGE)


def is_resident(at):
    flags = ctypes.c_ubyte()
    syscall(27, at, PAGE, ctypes.addressof(flags))
    return bool(flags.value & 1)


def in_child(check):
    pid = os.fork()
    if pid == 0:
        os._exit(0 if check() else 1)
    return os.waitpid(pid, 0)[1] == 0


def spawn(work):
    results = []
    thread = threading.Thread(target=lambda: results.append(work()), daemon=True)
    thread.start()
    return lambda: (thread.join(), results[0])[1]


def kilobytes(name):
    return next(int(line.split()[1]) for line in open("/proc/self/smaps_rollup") if line.startswith(name + ":"))


for line in sys.stdin:
    *statements, expression = line.strip().split("\\n")
    try:
        exec("\n".join(statements))
        answer = eval(expression)
    except Exception as error:
        answer = repr(error)
    print(answer, flush=True)
