package io.kerf.text;

import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;

/** Says what went wrong in words. Several of the JDK's exceptions carry only a file name. */
public final class Failures {
    private Failures() {}

    /** The cause, with the file that it concerns. */
    public static String describe(Throwable failure) {
        if (failure instanceof UncheckedIOException unchecked) {
            return describe(Objects.requireNonNull(unchecked.getCause()));
        }
        return failure instanceof FileSystemException onFile && onFile.getFile() != null
                ? onFile.getFile() + ": " + reason(failure)
                : reason(failure);
    }

    /** The cause alone. */
    public static String reason(Throwable failure) {
        return switch (failure) {
            case FileSystemException onFile when onFile.getReason() != null -> onFile.getReason();
            case NoSuchFileException _ -> "No such file or directory";
            case AccessDeniedException _ -> "Permission denied";
            case FileAlreadyExistsException _ -> "File exists";
            case NotDirectoryException _ -> "Not a directory";
            default -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        };
    }
}
