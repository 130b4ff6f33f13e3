// Turns the addon's failures into Gleam's `FileError`.

import {
  NewError$InvalidSize,
  NewError$OutOfMemory,
  NewError$SizeTooLarge,
  Signedness$Signed,
  Signedness$Unsigned,
} from "atomic_array";
import * as file from "atomic_array/file";

/** @import { FileError$ } from "atomic_array/file" */
/** @import { Failure } from "./addon.mjs" */

/** The most cells that a file can have. An array in wasm memory has a lower limit. */
const MAX_FILE_SIZE = 2 ** 32;

/**
 * The variant for a failure.
 * @param {Failure} failure
 * @param {number} size the size that was asked for, which `CannotCreate` reports
 * @returns {FileError$}
 */
export function fileError({ error, detail }, size) {
  switch (error) {
    case "NotFound":
      return file.FileError$NotFound();
    case "MissingFolder":
      return file.FileError$MissingFolder();
    case "PermissionDenied":
      return file.FileError$PermissionDenied();
    case "IsDirectory":
      return file.FileError$IsDirectory();
    case "NotRegularFile":
      return file.FileError$NotRegularFile();
    case "Empty":
      return file.FileError$Empty();
    case "Truncated":
      return file.FileError$Truncated();
    case "NotArrayFile":
      return file.FileError$NotArrayFile();
    case "DamagedHeader":
      return file.FileError$DamagedHeader();
    case "ForeignByteOrder":
      return file.FileError$ForeignByteOrder();
    case "NoSpace":
      return file.FileError$NoSpace();
    case "NewerVersion":
      return file.FileError$NewerVersion(detail);
    case "WrongSize":
      return file.FileError$WrongSize(detail);
    case "Unsupported":
      return file.FileError$Unsupported(detail);
    case "WrongSignedness":
      return file.FileError$WrongSignedness(detail ? Signedness$Signed() : Signedness$Unsigned());
    case "InvalidSize":
      return file.FileError$CannotCreate(NewError$InvalidSize(size));
    case "SizeTooLarge":
      return file.FileError$CannotCreate(NewError$SizeTooLarge(size, MAX_FILE_SIZE));
    case "OutOfMemory":
      // The addon gives no size when it is the copy of a file that does not fit.
      return size > 0
        ? file.FileError$CannotCreate(NewError$OutOfMemory(size))
        : file.FileError$SystemError("there is not enough memory");
    default:
      return file.FileError$SystemError(String(detail ?? error));
  }
}
