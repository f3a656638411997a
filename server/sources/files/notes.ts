// What the person importing should know besides the counts.
import type { Sentence } from '@/lib/i18n/define-messages';
import { readsConversions, ZH_NAMES } from '@/server/input/options';
import { quote } from '@/server/input/problem';
import { type CheckedFile, optionName } from './checked-file';
import { totalLines } from './first-pass';
import { type ImportPlan, listImports, type PlannedFile } from './import-plan';
import type { Claim } from './imported-files';

const count = new Intl.NumberFormat('en').format;

export function notesOn({ checked, claim, overlapNote }: PlannedFile, known: number): Sentence[] {
  const notes = [onEarlierImport(checked, claim, known), overlapNote ?? onSimilarFile(checked, claim)];
  const addsNothing = known > 0 && known >= totalLines(checked.firstPass);
  const warnings = checked.firstPass.reader.builder.warnings.sentences();
  if (!addsNothing)
    notes.push(onEncoding(checked), onRegions(checked), onNoClicks(checked), onNoConversions(checked), ...warnings);
  return [...notes, onSheets(checked)].filter((note) => note !== undefined);
}

export function noteOnReplaced({ replaced }: ImportPlan, isDone: boolean): Sentence {
  if (replaced.length === 0)
    return {
      en: 'No earlier import has these lines, so nothing is replaced.',
      zh: '之前的导入中没有这些内容，因此不替换任何内容。',
    };
  const { en, zh } = listImports(replaced);
  return isDone
    ? { en: `Everything that was imported from ${en} has been undone.`, zh: `已撤销从 ${zh} 导入的全部内容。` }
    : { en: `Everything that was imported from ${en} will be undone first.`, zh: `将先撤销从 ${zh} 导入的全部内容。` };
}

export function noteOnRejected({ file, reading }: CheckedFile): Sentence {
  const replace = optionName(reading, 'replace');
  return {
    en: `To get the rejected lines counted, fix them in ${file.name} and import it with ${replace.en}, or import a file that holds only the fixed lines.`,
    zh: `如要统计被拒收的行，请在 ${file.name} 中修正后勾选${replace.zh}重新导入，或把修正后的行单独存为一个文件再导入。`,
  };
}

export function noteOnDuplicates({ reading }: CheckedFile): Sentence {
  const replace = optionName(reading, 'replace');
  return {
    en: `A duplicate changes nothing, since the first conversion received wins. If this file corrects an earlier import, import it with ${replace.en}.`,
    zh: `重复的转化不会改变任何数据，以最先收到的为准。如果此文件是对之前导入的修正，请勾选${replace.zh}再导入。`,
  };
}

function onEarlierImport(
  { file, firstPass, reading }: CheckedFile,
  { earlier }: Claim,
  known: number,
): Sentence | undefined {
  if (!earlier || known === 0) return undefined;
  const [as, asZh] = earlier.name === file.name ? ['', ''] : [` as ${earlier.name}`, `（当时名为 ${earlier.name}）`];
  if (known < totalLines(firstPass)) {
    return {
      en: `${count(known)} of the lines of ${file.name} were already imported${as}, and are left out.`,
      zh: `${file.name} 中有 ${count(known)} 行已导入过${asZh}，本次跳过。`,
    };
  }
  const again = optionName(reading, 'again');
  if (file.holds === 'conversions') {
    return {
      en: `${file.name} was already imported${as}, so it adds nothing. Use ${again.en} to read it with other options; each conversion still counts once.`,
      zh: `${file.name} 已导入过${asZh}，不会新增任何转化。如要用其他选项重新读取，请勾选${again.zh}，每条转化仍只计一次。`,
    };
  }
  if (firstPass.conversions > 0) {
    return {
      en: `${file.name} was already imported${as}, so it adds nothing. If its conversions were skipped then, import it as conversions with the same condition.`,
      zh: `${file.name} 已导入过${asZh}，不会新增任何内容。如果当时跳过了其中的转化，请用相同的转化条件把它按转化导入。`,
    };
  }
  return {
    en: `${file.name} was already imported${as}, so it adds nothing. Use ${again.en} to count it a second time.`,
    zh: `${file.name} 已导入过${asZh}，不会新增任何点击。如要重复统计，请勾选${again.zh}。`,
  };
}

function onSimilarFile({ file, firstPass }: CheckedFile, { similar }: Claim): Sentence | undefined {
  if (file.holds === 'conversions' || !similar?.entry.taken.some(([first]) => first <= firstPass.lastLine))
    return undefined;
  const size = `${count(Math.floor(similar.bytes / 1024))} KB`;
  return {
    en: `${file.name} shares at least its first ${size} with ${similar.entry.name}, which was imported before, and then differs. It is another file, so the shared lines count in both.`,
    zh: `${file.name} 与已导入的 ${similar.entry.name} 至少前 ${size} 相同，之后不同。它被视为另一个文件，相同的行会各计一次。`,
  };
}

/** Nothing in a file tells GBK from Big5 or EUC-KR for certain. */
function onEncoding({ file, firstPass, reading, encodingGuessed }: CheckedFile): Sentence | undefined {
  if (!encodingGuessed) return undefined;
  const option = optionName(reading, 'encoding');
  return {
    en: `${file.name} is not UTF-8 and is read as ${firstPass.encoding}. For another encoding, use ${option.en}.`,
    zh: `${file.name} 不是 UTF-8 编码，按 ${firstPass.encoding} 读取。如果是其他编码，请填写${option.zh}。`,
  };
}

function onRegions({ file, firstPass: { reader }, reading }: CheckedFile): Sentence | undefined {
  const columns = reader.listed
    ? undefined
    : reader.table && !reader.table.readsRecords
      ? reader.table.columns
      : reader.records.columns;
  if (
    !columns ||
    !('possibleProvinces' in columns) ||
    columns.found.includes('province') ||
    (reading.geoIp && columns.found.includes('ip'))
  )
    return undefined;
  const likely = columns.possibleProvinces;
  if (likely.length === 0) return undefined;
  const offered = quote(likely.join(', '), 200);
  return {
    en: `${file.name} has no province column. If one of ${offered} is that, name it with ${reading.names.map}.`,
    zh: `${file.name} 没有省份列。如果 ${offered} 中有一列是省份，请在${ZH_NAMES.map}中指定，如 province=列名。`,
  };
}

function onNoClicks({ file, firstPass, reading }: CheckedFile): Sentence | undefined {
  if (firstPass.readable + firstPass.unreadable > 0 || firstPass.skipped === 0 || readsConversions(reading))
    return undefined;
  return {
    en: `No line of ${file.name} is a click. If some are, name them with ${reading.names.clickWhen}.`,
    zh: `${file.name} 中没有一行是点击。如果其实有，请在${ZH_NAMES.clickWhen}中指定。`,
  };
}

function onNoConversions({ file, firstPass, reading }: CheckedFile): Sentence | undefined {
  if (!readsConversions(reading) || firstPass.conversions > 0 || firstPass.skipped === 0) return undefined;
  return {
    en: `No line of ${file.name} is a conversion. If some are, name them with ${reading.names.conversionWhen}.`,
    zh: `${file.name} 中没有一行是转化。如果其实有，请在${ZH_NAMES.conversionWhen}中指定。`,
  };
}

function onSheets({ file, reading }: CheckedFile): Sentence | undefined {
  const others = file.sheets.filter((sheet) => sheet !== file.sheet).join(', ');
  if (!others) return undefined;
  const option = optionName(reading, 'sheet');
  return {
    en: `Only the sheet ${file.sheet} of ${file.name} is read. Choose another (${others}) with ${option.en}.`,
    zh: `只读取 ${file.name} 的工作表 ${file.sheet}。如要读取其他工作表（${others}），请填写${option.zh}。`,
  };
}
