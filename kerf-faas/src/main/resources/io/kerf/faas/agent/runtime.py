"""Serves OpenWhisk's /init and /run for one Python action, over the socket on descriptor 3."""
import json
import os
import signal
import sys

CHANNEL = 3
END_OF_ACTIVATION = "XXX_THE_END_OF_A_WHISK_ACTIVATION_XXX"


def unpack(code):
    """Unpacks a zip file that the controller has checked, moves into it, and returns the path of its first module."""
    import binascii, io, site, zipfile

    folder = os.path.join(os.environ["TMPDIR"], "action")
    with zipfile.ZipFile(io.BytesIO(binascii.a2b_base64(code + "=="))) as archive:
        for entry in archive.infolist():
            # Many tools write UTF-8 names without saying so, and some write backslashes.
            name = entry.filename if entry.flag_bits & 0x800 else entry.orig_filename.encode("cp437").decode()
            entry.filename = name.replace("\\", "/")
            path = archive.extract(entry, folder)
            if entry.external_attr >> 16 & 0o100:
                os.chmod(path, 0o755)
    os.chdir(folder)
    sys.dont_write_bytecode = True
    own = len(sys.path)
    libraries = os.path.join(folder, "virtualenv", "lib")
    for version in sorted(os.listdir(libraries)) if os.path.isdir(libraries) else []:
        site.addsitedir(os.path.join(libraries, version, "site-packages"))
    sys.path[:] = [folder] + sys.path[own:] + sys.path[:own]
    return os.path.join(folder, "__main__.py")


def load(value):
    module = sys.modules["action"] = type(sys)("action")
    source, path = value["code"], value["name"] + ".py"
    if value["binary"]:
        path = module.__file__ = unpack(source)
        with open(path, "rb") as file:
            source = file.read()
    exec(compile(source, path, "exec"), module.__dict__)
    function = getattr(module, value["main"], None)
    if not callable(function):
        raise NameError(f"the action defines no function {value['main']}(args)")
    return function


def run(function, request):
    arguments = request.pop("value")
    os.environ.update({"__OW_" + name.upper(): str(value) for name, value in request.items()})
    result = function(arguments)
    if result is None:
        return {}
    if not isinstance(result, dict):
        raise TypeError(f"the action returned {type(result).__name__}, not a dictionary")
    return result


def read_request(stream):
    first = stream.readline()
    if not first:
        os._exit(0)
    length = 0
    while line := stream.readline().strip():
        name, _, value = line.partition(b":")
        if name.lower() == b"content-length":
            length = int(value)
    return first.split()[1], stream.read(length)


def serve():
    # The shell that starts this has both ignored, which the action's programs would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGQUIT, signal.SIG_DFL)
    os.set_inheritable(CHANNEL, False)
    requests, replies = open(CHANNEL, "rb"), open(CHANNEL, "wb", closefd=False)
    function, pid = None, os.getpid()
    while True:
        path, body = read_request(requests)
        try:
            if path == b"/init" and function is None:
                function, result = load(json.loads(body)["value"]), {"ok": True}
            elif path == b"/run" and function is not None:
                result = run(function, json.loads(body))
            else:
                raise RuntimeError("/init must come first, and only once")
            status, reply = b"200 OK", json.dumps(result, allow_nan=False).encode()
        except BaseException as error:
            if os.getpid() != pid:
                raise
            import traceback

            traceback.print_exception(type(error), error, error.__traceback__.tb_next)
            message = f"{type(error).__name__}: {error}"
            status, reply = b"502 Bad Gateway", json.dumps({"error": message}).encode()
        if os.getpid() != pid:
            os._exit(0)  # A forked child that returned must not answer too.
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()  # An action may have put in a stream that buffers.
            except Exception:
                pass
        for descriptor in (1, 2):
            os.write(descriptor, END_OF_ACTIVATION.encode() + b"\n")
        replies.write(b"HTTP/1.1 %s\r\nContent-Length: %d\r\n\r\n%s" % (status, len(reply), reply))
        replies.flush()


serve()
