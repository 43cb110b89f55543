package dev.unskew.pipelines.table.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.unskew.pipelines.table.base.BadInputException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/** A zip archive of one table, perhaps with documents beside it. */
public final class ZipArchive {
  private ZipArchive() {}

  /** The name of the archive's only table. It reads the whole archive. */
  public static String tableIn(StoredFile file) throws IOException {
    List<String> tables = new ArrayList<>();
    try (ZipInputStream zip = entriesOf(new BufferedInputStream(file.open()))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        if (entry.getName().matches("\\[Content_Types]\\.xml|xl/.*|mimetype")) {
          throw new BadInputException(
              file.name() + " is an Excel workbook or another office file. Save it as CSV.");
        }
        if (isTable(entry)) {
          tables.add(entry.getName());
        }
      }
    }
    if (tables.size() != 1) {
      throw new BadInputException(
          "%s is a zip archive of %d tables, not of one. Unpack it."
              .formatted(file.name(), tables.size()));
    }
    return tables.get(0);
  }

  static InputStream openTable(InputStream stored, StoredFile file) throws IOException {
    ZipInputStream zip = entriesOf(stored);
    for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
      if (isTable(entry)) {
        return zip;
      }
    }
    throw new BadInputException(file.name() + " changed while it was being read.");
  }

  /** Any bytes are a name in this encoding. An entry that is marked as UTF-8 is still read so. */
  private static ZipInputStream entriesOf(InputStream stored) {
    return new ZipInputStream(stored, ISO_8859_1);
  }

  private static boolean isTable(ZipEntry entry) {
    String name = Storage.nameOf(entry.getName());
    return !entry.isDirectory()
        && !name.startsWith(".")
        && !name.equals("_SUCCESS")
        && !FileNames.isDocument(name);
  }
}
