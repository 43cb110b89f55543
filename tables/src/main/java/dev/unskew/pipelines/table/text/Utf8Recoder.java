package dev.unskew.pipelines.table.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.unskew.pipelines.table.base.BadInputException;
import dev.unskew.transforms.engine.bytes.ByteSource;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;

/** Turns a stream of another encoding into UTF-8, and refuses bytes that are not of it. */
final class Utf8Recoder extends InputStream {
  private final Reader reader;
  private final String problem;
  private final char[] characters = new char[16 * 1024];
  private ByteSource recoded = new ByteSource();

  Utf8Recoder(InputStream in, Charset encoding, String file) {
    this.reader = new InputStreamReader(in, encoding.newDecoder());
    this.problem = file + " is not valid " + encoding + ". Name its encoding with --encoding.";
  }

  @Override
  public int read() throws IOException {
    return fill() ? recoded.read() : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    return fill() ? recoded.read(target, offset, length) : -1;
  }

  @Override
  public void close() throws IOException {
    reader.close();
  }

  private boolean fill() throws IOException {
    if (recoded.available() > 0) {
      return true;
    }
    try {
      int count = reader.read(characters, 0, characters.length - 1);
      if (count < 0) {
        return false;
      }
      if (Character.isHighSurrogate(characters[count - 1])) {
        characters[count++] = (char) reader.read();
      }
      recoded = new ByteSource(new String(characters, 0, count).getBytes(UTF_8));
      return true;
    } catch (CharacterCodingException e) {
      throw new BadInputException(problem, e);
    }
  }
}
