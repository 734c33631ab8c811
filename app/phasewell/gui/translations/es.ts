<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE TS>
<TS version="2.1" language="es" sourcelanguage="en"><context><name>messages</name>
<message><source>"%1" -m pip install %2</source><translation>"%1" -m pip install %2</translation></message>
<message><source>%1 (%2 in, %3 out, %4 Hz)</source><translation>%1 (%2 entradas, %3 salidas, %4 Hz)</translation></message>
<message><source>%1 (%2, %3 ch, %4 Hz, on %5)</source><translation>%1 (%2, %3 canales, %4 Hz, en %5)</translation></message>
<message><source>%1 (%2, %3 ch, irregular, on %4)</source><translation>%1 (%2, %3 canales, irregular, en %4)</translation></message>
<message><source>%1 (flat or NaN)</source><translation>%1 (flat or NaN)</translation></message>
<message><source>%1 -m pip install %2</source><translation>%1 -m pip install %2</translation></message>
<message><source>%1 Hz, %2 to %3 s</source><translation>%1 Hz, de %2 a %3 s</translation></message>
<message><source>%1 SD above rest, for a budget of %2</source><translation>%1 SD above rest, for a budget of %2</translation></message>
<message><source>%1 a minute</source><translation>%1 por minuto</translation></message>
<message><source>%1 against %2</source><translation>%1 contra %2</translation></message>
<message><source>%1 already exists, and is never overwritten.</source><translation>%1 ya existe, y nunca se sobrescribe.</translation></message>
<message><source>%1 already names the classes.</source><translation>%1 ya nombra las clases.</translation></message>
<message><source>%1 already says what is held out.</source><translation>%1 ya dice qué se reserva para la prueba.</translation></message>
<message><source>%1 an hour</source><translation>%1 por hora</translation></message>
<message><source>%1 and %2 are for a switch, not %3.</source><translation>%1 y %2 son para un interruptor, no para %3.</translation></message>
<message><source>%1 and %2 are for cross-validation, and %3 takes its place.</source><translation>%1 y %2 son para la validación cruzada, y %3 la sustituye.</translation></message>
<message><source>%1 and %2 more</source><translation>%1 y %2 más</translation></message>
<message><source>%1 asks the subject questions, so it needs a display.</source><translation>%1 hace preguntas al sujeto, así que necesita una pantalla.</translation></message>
<message><source>%1 at %2 Hz, z = %3: together more in %4 than in %5</source><translation>%1 a %2 Hz, z = %3: más juntos en %4 que en %5</translation></message>
<message><source>%1 at the check</source><translation>%1 at the check</translation></message>
<message><source>%1 became shorter while it was being read.</source><translation>%1 se acortó mientras se leía.</translation></message>
<message><source>%1 begins with a row of zeros, which is marked as a gap.</source><translation>%1 empieza con una fila de ceros, que se marca como un hueco.</translation></message>
<message><source>%1 both need standard output.</source><translation>%1 both need standard output.</translation></message>
<message><source>%1 cannot be %2.</source><translation>%1 no puede ser %2.</translation></message>
<message><source>%1 cannot be opened with these settings (%2).</source><translation>No se puede abrir %1 con estos ajustes (%2).</translation></message>
<message><source>%1 cannot be read: %2.</source><translation>No se puede leer %1: %L2.</translation></message>
<message><source>%1 cannot open its streams (%2).</source><translation>%L1 no puede abrir sus flujos (%2).</translation></message>
<message><source>%1 cannot state a rate of %2 Hz, and the file says %3 Hz.</source><translation>%1 no puede indicar un muestreo de %2 Hz, y el archivo dice %3 Hz.</translation></message>
<message><source>%1 channels take %2 g.USBamp of %3 inputs, but the serial numbers name %4.</source><translation>%1 canales requieren %2 g.USBamp de %3 entradas, pero los números de serie nombran %4.</translation></message>
<message><source>%1 channels take %2 g.USBamp, but this computer has %3: %4.</source><translation>%1 canales requieren %2 g.USBamp, pero esta computadora tiene %3: %L4.</translation></message>
<message><source>%1 claims %2 records and holds %3.</source><translation>%1 declara %2 registros y contiene %3.</translation></message>
<message><source>%1 could hold its signal in any of %2.</source><translation>%1 podría tener su señal en cualquiera de estas variables: %2.</translation></message>
<message><source>%1 could not be updated (%2).</source><translation>No se pudo actualizar %1 (%L2).</translation></message>
<message><source>%1 could not be updated, so it lacks the latest marks of channels.</source><translation>No se pudo actualizar %1, así que le faltan las últimas marcas de los canales.</translation></message>
<message><source>%1 cuts the events of a class, and these files are cut whole.</source><translation>%1 corta los eventos de una clase, y estos archivos se cortan enteros.</translation></message>
<message><source>%1 declares no rate</source><translation>%1 no declara su muestreo</translation></message>
<message><source>%1 declares no rate for %2, and its time stamps give none.</source><translation>%1 no declara el muestreo de %2, y sus marcas de tiempo no lo dan.</translation></message>
<message><source>%1 declares no rate, and sends too little or too unevenly to measure one.</source><translation>%L1 no declara su muestreo, y envía muy poco o de forma muy irregular para medirlo.</translation></message>
<message><source>%1 declares no unit, so microvolts are assumed.</source><translation>%L1 no declara su unidad, así que se suponen microvoltios.</translation></message>
<message><source>%1 declares the scaling factor %2, which is not applied: its sender may have done so, or mean something else.</source><translation>%1 declara el factor de escala %2, que no se aplica: su emisor puede haberlo aplicado, o querer decir otra cosa.</translation></message>
<message><source>%1 declares the unit %2 for its EEG, which is taken for microvolts.</source><translation>%1 declara la unidad %2 para su EEG, que se toma como microvoltios.</translation></message>
<message><source>%1 describes %2 of its %3 channels, so they are numbered.</source><translation>%L1 describe %2 de sus %3 canales, así que se numeran.</translation></message>
<message><source>%1 did not deliver a block.</source><translation>%1 no entregó un bloque.</translation></message>
<message><source>%1 did not list the g.USBamp's filters (%2).</source><translation>%1 no enumeró los filtros del g.USBamp (%2).</translation></message>
<message><source>%1 did not load (%2).</source><translation>%1 no se cargó (%L2).</translation></message>
<message><source>%1 does not exist.</source><translation>%1 no existe.</translation></message>
<message><source>%1 does not fit: %2.</source><translation>%1 no sirve: %L2.</translation></message>
<message><source>%1 does not hold float64 numbers</source><translation>%1 no contiene números float64</translation></message>
<message><source>%1 does not state its sampling rate, and it has no time column.</source><translation>%1 no indica su muestreo, y no tiene columna de tiempo.</translation></message>
<message><source>%1 does not state its sampling rate, and its time stamps do not give it.</source><translation>%1 no indica su muestreo, y sus marcas de tiempo no lo dan.</translation></message>
<message><source>%1 does not state its sampling rate.</source><translation>%1 no indica su muestreo.</translation></message>
<message><source>%1 does not store channel kinds, and the names do not tell those of %2.</source><translation>%1 no guarda los tipos de canal, y los nombres no revelan los de %2.</translation></message>
<message><source>%1 does not tell the size of its samples.</source><translation>%1 no indica el tamaño de sus muestras.</translation></message>
<message><source>%1 draws TSS, which needs %2.</source><translation>%1 dibuja TSS, que necesita %2.</translation></message>
<message><source>%1 epochs of %2 channels in %3 maps would take too much memory.</source><translation>%1 épocas de %2 canales en %3 mapas ocuparían demasiada memoria.</translation></message>
<message><source>%1 exists already, and is kept.</source><translation>%1 ya existe, y se conserva.</translation></message>
<message><source>%1 exists and is not a model, so it is kept.</source><translation>%1 existe y no es un modelo, así que se conserva.</translation></message>
<message><source>%1 failed, and all else goes on: %2</source><translation>%L1 falló, y todo lo demás continúa: %L2</translation></message>
<message><source>%1 fits again.</source><translation>%1 fits again.</translation></message>
<message><source>%1 folds need as many trials of each class, and %2 has %3.</source><translation>%1 particiones necesitan otros tantos ensayos de cada clase, y %2 tiene %3.</translation></message>
<message><source>%1 folds of successive stretches</source><translation>%1 particiones de tramos sucesivos</translation></message>
<message><source>%1 folds of whole runs</source><translation>%1 particiones de series enteras</translation></message>
<message><source>%1 frequencies in %2-%3 Hz, %4 channels, %5 samples, %6 reference, r = %7</source><translation>%1 frequencies in %2-%3 Hz, %4 channels, %5 samples, %6 reference, r = %7</translation></message>
<message><source>%1 frequencies in %2-%3 Hz, %4 channels, %5 simulated samples, %6 reference, r = %7</source><translation>%1 frequencies in %2-%3 Hz, %4 channels, %5 simulated samples, %6 reference, r = %7</translation></message>
<message><source>%1 gives converter counts, which are stored as if they were microvolts.</source><translation>%L1 da cuentas del convertidor, que se guardan como si fueran microvoltios.</translation></message>
<message><source>%1 gives its rate, %2 Hz, so %3 is ignored.</source><translation>%1 indica su muestreo, %2 Hz, así que se ignora %3.</translation></message>
<message><source>%1 gives no gain for %2, so %3 µV a unit is assumed, as in BCI2000.</source><translation>%1 no da la ganancia de %2, así que se suponen %3 µV por unidad, como en BCI2000.</translation></message>
<message><source>%1 gives no range for %2, so the values are unscaled.</source><translation>%1 no da el rango de %2, así que los valores quedan sin escalar.</translation></message>
<message><source>%1 gives no unit for the times in column %2.</source><translation>%1 no da la unidad de los tiempos de la columna %2.</translation></message>
<message><source>%1 has %2 MB of free space, and %3 s of this signal need %4 MB.</source><translation>%1 tiene %2 MB libres, y %3 s de esta señal necesitan %4 MB.</translation></message>
<message><source>%1 has %2 bits, where a DT9816 has 16.</source><translation>%1 tiene %2 bits, y un DT9816 tiene 16.</translation></message>
<message><source>%1 has %2 channels at %3 Hz.</source><translation>%1 tiene %2 canales a %3 Hz.</translation></message>
<message><source>%1 has %2 columns and %3 names, which were given to the first columns.</source><translation>%1 tiene %2 columnas y %3 nombres, que se dieron a las primeras columnas.</translation></message>
<message><source>%1 has 16 ASCII characters for a channel's name, and 8 for its unit</source><translation>%1 tiene 16 caracteres ASCII para el nombre de un canal, y 8 para su unidad</translation></message>
<message><source>%1 has a comma.</source><translation>%1 tiene una coma.</translation></message>
<message><source>%1 has a low-pass at %2 Hz and the band reaches %3 Hz, so the rows above the low-pass show little but noise.</source><translation>%1 tiene un pasa-bajas en %2 Hz y la banda llega a %3 Hz, así que las filas por encima de él muestran poco más que ruido.</translation></message>
<message><source>%1 has a plan for each of %2 sittings, so %3 must be a number from 1 to %4, not %5.</source><translation>%1 tiene un plan para cada una de %2 sesiones, así que %3 debe ser un número de 1 a %4, no %5.</translation></message>
<message><source>%1 has an option twice.</source><translation>%1 tiene una opción repetida.</translation></message>
<message><source>%1 has both modes.</source><translation>%1 tiene ambos modos.</translation></message>
<message><source>%1 has changed since it was opened here, and may still be being recorded.</source><translation>%1 cambió desde que se abrió aquí, y puede que aún se esté grabando.</translation></message>
<message><source>%1 has codes that are not read as events, in %2.</source><translation>%1 tiene códigos que no se leen como eventos, en %2.</translation></message>
<message><source>%1 has come back with other channels, units or rate.</source><translation>%L1 volvió con otros canales, unidades o muestreo.</translation></message>
<message><source>%1 has files on one side of %2 only.</source><translation>%1 tiene archivos en un solo lado de %2.</translation></message>
<message><source>%1 has more than %2 events in column %3.</source><translation>%1 tiene más de %2 eventos en la columna %3.</translation></message>
<message><source>%1 has no %2, so the bundled value is kept: %3.</source><translation>%1 no tiene %2, así que se conserva el valor incluido: %L3.</translation></message>
<message><source>%1 has no EEG channel.</source><translation>%1 no tiene ningún canal de EEG.</translation></message>
<message><source>%1 has no EEG or other voltage channel.</source><translation>%L1 no tiene ningún canal de EEG ni de otro voltaje.</translation></message>
<message><source>%1 has no audio under sourcedata, so its .dat file has no WAV.</source><translation>%1 no tiene audio en sourcedata, así que su archivo .dat no lleva WAV.</translation></message>
<message><source>%1 has no audio.</source><translation>%1 no tiene audio.</translation></message>
<message><source>%1 has no channel %2.</source><translation>%L1 no tiene el canal %2.</translation></message>
<message><source>%1 has no channel, state or variable %2.</source><translation>%1 no tiene el canal, estado o variable %2.</translation></message>
<message><source>%1 has no column %2.</source><translation>%1 no tiene la columna %2.</translation></message>
<message><source>%1 has no function %2</source><translation>%1 no tiene la función %2</translation></message>
<message><source>%1 has no imagined-speech run of the %2 %3.</source><translation>%1 no tiene ninguna serie de habla imaginada de %L2 %3.</translation></message>
<message><source>%1 has no option %2.</source><translation>%1 no tiene la opción %2.</translation></message>
<message><source>%1 has no phase in which a guard could prompt.</source><translation>%1 no tiene ninguna fase en que una guardia pueda dar indicaciones.</translation></message>
<message><source>%1 has no sitting of %2 to resume.</source><translation>%1 no tiene ninguna sesión de %2 que reanudar.</translation></message>
<message><source>%1 has no stream of samples at a regular rate.</source><translation>%1 no tiene ningún flujo de muestras con muestreo regular.</translation></message>
<message><source>%1 has none of %2.</source><translation>%1 no tiene ninguno de %2.</translation></message>
<message><source>%1 has none of the events %2.</source><translation>%1 no tiene ninguno de los eventos %2.</translation></message>
<message><source>%1 has steps of %2 (it spans %3 at %4 s to %5 at %6 s)</source><translation>%1 tiene pasos de %2 (va de %3 a los %4 s hasta %5 a los %6 s)</translation></message>
<message><source>%1 has steps of %2 µV (it spans %3 at %4 s to %5 at %6 s)</source><translation>%1 tiene pasos de %2 µV (va de %3 a los %4 s hasta %5 a los %6 s)</translation></message>
<message><source>%1 has the %2 %3.</source><translation>%1 tiene en %2 el valor %3.</translation></message>
<message><source>%1 has the unit %2.</source><translation>%1 tiene la unidad %2.</translation></message>
<message><source>%1 has the unknown option %2.</source><translation>%1 tiene la opción desconocida %2.</translation></message>
<message><source>%1 has time stamps that suggest %2 Hz.</source><translation>%1 tiene marcas de tiempo que sugieren %2 Hz.</translation></message>
<message><source>%1 has times that rise by 1 a row, in samples or milliseconds.</source><translation>%1 tiene tiempos que suben 1 por fila, en muestras o en milisegundos.</translation></message>
<message><source>%1 has types that BIDS does not know, so the channels' names decide: %2.</source><translation>%1 tiene tipos que BIDS no conoce, así que deciden los nombres de los canales: %2.</translation></message>
<message><source>%1 holds %2 channels, and %3 has %4.</source><translation>%1 admite %2 canales, y %3 tiene %4.</translation></message>
<message><source>%1 holds %2 recordings.</source><translation>%1 contiene %2 grabaciones.</translation></message>
<message><source>%1 holds %2 subjects.</source><translation>%1 contiene %2 sujetos.</translation></message>
<message><source>%1 holds %2: the sound of the spoken trials, and no EEG.</source><translation>%1 contiene %2: el sonido de los ensayos hablados, y ningún EEG.</translation></message>
<message><source>%1 holds no continuous signal.</source><translation>%1 no contiene una señal continua.</translation></message>
<message><source>%1 holds no imagined-speech run with a trial in it.</source><translation>%1 no contiene ninguna serie de habla imaginada con ensayos.</translation></message>
<message><source>%1 holds no samples, so there is nothing to convert.</source><translation>%1 no contiene muestras, así que no hay nada que convertir.</translation></message>
<message><source>%1 holds no samples.</source><translation>%1 no contiene muestras.</translation></message>
<message><source>%1 holds no signals.</source><translation>%1 no contiene señales.</translation></message>
<message><source>%1 holds no trials.</source><translation>%1 no contiene ensayos.</translation></message>
<message><source>%1 holds spectra.</source><translation>%1 contiene espectros.</translation></message>
<message><source>%1 holds the same recording as %2, so results would look better than they are.</source><translation>%1 contiene la misma grabación que %2, así que los resultados parecerían mejores de lo que son.</translation></message>
<message><source>%1 holds whole records, so the end is padded with %2 sample, marked %3.</source><translation>%1 guarda registros enteros, así que el final se rellena con %2 muestra, marcada como %3.</translation></message>
<message><source>%1 holds whole records, so the end is padded with %2 samples, marked %3.</source><translation>%1 guarda registros enteros, así que el final se rellena con %2 muestras, marcadas como %3.</translation></message>
<message><source>%1 in %2 idle minutes: %3, 95% upper bound %4</source><translation>%1 in %2 idle minutes: %3, 95% upper bound %4</translation></message>
<message><source>%1 in column %2 %3</source><translation>%1 en la columna %2 %L3</translation></message>
<message><source>%1 is a %2 of format %3, and this Phasewell reads up to %4.</source><translation>%1 es un %L2 de formato %3, y este Phasewell lee hasta el %4.</translation></message>
<message><source>%1 is a %2, and a %3 is needed here.</source><translation>%1 es un %L2, y aquí hace falta un %L3.</translation></message>
<message><source>%1 is a device or a pipe.</source><translation>%1 es un dispositivo o una tubería.</translation></message>
<message><source>%1 is a folder with no BIDS recording (sub-…_eeg.vhdr, .edf, .bdf or .set) in it.</source><translation>%1 es una carpeta sin ninguna grabación BIDS (sub-…_eeg.vhdr, .edf, .bdf o .set).</translation></message>
<message><source>%1 is a folder with no BIDS recording or speech database in it, practice runs aside.</source><translation>%1 es una carpeta sin ninguna grabación BIDS ni base de datos de habla, aparte de las series de práctica.</translation></message>
<message><source>%1 is a folder.</source><translation>%1 es una carpeta.</translation></message>
<message><source>%1 is a model of format %2, and this Phasewell reads up to %3.</source><translation>%1 es un modelo de formato %2, y este Phasewell lee hasta el %3.</translation></message>
<message><source>%1 is above chance for these subjects, but its interval takes in chance, so it may not be for others.</source><translation>%1 supera el azar en estos sujetos, pero su intervalo incluye el azar, así que en otros puede que no.</translation></message>
<message><source>%1 is compressed.</source><translation>%1 está comprimido.</translation></message>
<message><source>%1 is cut short.</source><translation>%1 está truncado.</translation></message>
<message><source>%1 is damaged near byte %2.</source><translation>%1 está dañado cerca del byte %2.</translation></message>
<message><source>%1 is damaged or is not a sound (%2).</source><translation>%1 está dañado o no es un sonido (%L2).</translation></message>
<message><source>%1 is empty (0 bytes).</source><translation>%1 está vacío (0 bytes).</translation></message>
<message><source>%1 is empty: it has no bytes.</source><translation>%1 está vacío: no tiene bytes.</translation></message>
<message><source>%1 is empty: it holds no sound.</source><translation>%1 está vacío: no contiene sonido.</translation></message>
<message><source>%1 is for %2.</source><translation>%1 es para %2.</translation></message>
<message><source>%1 is for a switch.</source><translation>%1 es para un interruptor.</translation></message>
<message><source>%1 is for files and the simulator.</source><translation>%1 es para archivos y el simulador.</translation></message>
<message><source>%1 is for recordings.</source><translation>%1 es para grabaciones.</translation></message>
<message><source>%1 is given twice, so results would look better than they are.</source><translation>%1 se indica dos veces, así que los resultados parecerían mejores de lo que son.</translation></message>
<message><source>%1 is left alone, because %2.</source><translation>%1 se deja intacto, porque %L2.</translation></message>
<message><source>%1 is left out.</source><translation>Se excluye %1.</translation></message>
<message><source>%1 is missing.</source><translation>Falta %1.</translation></message>
<message><source>%1 is named twice, and would be written over.</source><translation>%1 se nombra dos veces, y se sobrescribiría.</translation></message>
<message><source>%1 is no parameter.</source><translation>%1 no es un parámetro.</translation></message>
<message><source>%1 is not Unicode, and was read as Western European Windows text.</source><translation>%1 no es Unicode, y se leyó como texto occidental de Windows.</translation></message>
<message><source>%1 is not Unicode, so it was read as Windows-1252.</source><translation>%1 no es Unicode, así que se leyó como Windows-1252.</translation></message>
<message><source>%1 is not a %2: one holds at most %3 MB.</source><translation>%1 no es un %L2: uno contiene a lo sumo %3 MB.</translation></message>
<message><source>%1 is not a JSON object, so it is ignored.</source><translation>%1 no es un objeto JSON, así que se ignora.</translation></message>
<message><source>%1 is not a PNG, JPEG, BMP, GIF or SVG under 50 MB.</source><translation>%1 no es un PNG, JPEG, BMP, GIF o SVG de menos de 50 MB.</translation></message>
<message><source>%1 is not a Phasewell model, or is damaged (%2).</source><translation>%1 no es un modelo de Phasewell, o está dañado (%L2).</translation></message>
<message><source>%1 is not a number from %2 to %3.</source><translation>%1 no es un número de %2 a %3.</translation></message>
<message><source>%1 is not a number.</source><translation>%1 no es un número.</translation></message>
<message><source>%1 is not a whole number from %2 to %3.</source><translation>%1 no es un número entero de %2 a %3.</translation></message>
<message><source>%1 is not above chance (p = %2).</source><translation>%1 no supera el azar (p = %2).</translation></message>
<message><source>%1 is not above chance once the number of tests is allowed for (p = %2 after Holm).</source><translation>%1 no supera el azar al tener en cuenta el número de pruebas (p = %2 tras Holm).</translation></message>
<message><source>%1 is not added to %2: %3 must be put right first, as %4.</source><translation>%1 no se añade a %2: antes hay que corregir %3, porque %L4.</translation></message>
<message><source>%1 is not finite</source><translation>%1 no es finito</translation></message>
<message><source>%1 is not in UTF-8, and is read as Western Windows text.</source><translation>%1 no está en UTF-8, y se lee como texto occidental de Windows.</translation></message>
<message><source>%1 is not in a BIDS data set, so it cannot take marks.</source><translation>%1 no está en un conjunto de datos BIDS, así que no admite marcas.</translation></message>
<message><source>%1 is not keeping up, so some news is dropped.</source><translation>%L1 no da abasto, así que se descartan algunos avisos.</translation></message>
<message><source>%1 is not valid TOML: %2.</source><translation>%1 no es TOML válido: %2.</translation></message>
<message><source>%1 is of another kind</source><translation>%1 es de otro tipo</translation></message>
<message><source>%1 is on both sides of the contrast.</source><translation>%1 está en ambos lados del contraste.</translation></message>
<message><source>%1 is open in a spreadsheet.</source><translation>%1 está abierto en una hoja de cálculo.</translation></message>
<message><source>%1 is part of a recording.</source><translation>%1 es parte de una grabación.</translation></message>
<message><source>%1 is read at %2 Hz, as was asked, but %3 suggest %4 Hz.</source><translation>%1 se lee a %2 Hz, como se pidió, pero %L3 sugieren %4 Hz.</translation></message>
<message><source>%1 is read at %2 Hz, from its header.</source><translation>%1 se lee a %2 Hz, según su cabecera.</translation></message>
<message><source>%1 is sampled at %2 Hz and %3 at %4 Hz.</source><translation>%1 está muestreado a %2 Hz y %3 a %4 Hz.</translation></message>
<message><source>%1 is silent: mixed to mono, it stays under -70 dB of full scale.</source><translation>%1 está en silencio: mezclado a mono, no supera los -70 dB de la escala completa.</translation></message>
<message><source>%1 is that of tiles.</source><translation>%1 es el de los trozos.</translation></message>
<message><source>%1 is too long: it lasts %2 s, and the limit is %3 minutes.</source><translation>%1 es demasiado largo: dura %2 s, y el límite es de %3 minutos.</translation></message>
<message><source>%1 is written as %2</source><translation>%1 se escribe como %2</translation></message>
<message><source>%1 keeps the console's maps, whose rho is 0.5.</source><translation>%1 guarda los mapas de la consola, cuyo rho es 0.5.</translation></message>
<message><source>%1 keeps them.</source><translation>%1 los conserva.</translation></message>
<message><source>%1 lacks %2, and the .mat layout holds exactly %3.</source><translation>A %1 le falta %2, y el formato .mat lleva exactamente %3.</translation></message>
<message><source>%1 lacks a valid channel count, rate or format</source><translation>a %1 le falta un número de canales, un muestreo o un formato válido</translation></message>
<message><source>%1 learns from recordings, so it needs a model.</source><translation>%1 aprende de grabaciones, así que necesita un modelo.</translation></message>
<message><source>%1 left out, in one fold or more: %2.</source><translation>%1 excluyó, en una partición o más: %L2.</translation></message>
<message><source>%1 left something out: %2</source><translation>%L1 omitió algo: %L2</translation></message>
<message><source>%1 lists channels that were not recorded: %2.</source><translation>%1 lista canales que no se grabaron: %2.</translation></message>
<message><source>%1 made no choice in %2 epochs, which count as misses.</source><translation>%1 no eligió nada en %2 épocas, que cuentan como fallos.</translation></message>
<message><source>%1 marks as bad: %2.</source><translation>%1 marca como malos: %2.</translation></message>
<message><source>%1 may be an OpenBCI Cyton's dongle.</source><translation>%1 puede ser el adaptador de un OpenBCI Cyton.</translation></message>
<message><source>%1 must span at least %2 s.</source><translation>%1 debe abarcar al menos %2 s.</translation></message>
<message><source>%1 name a recording.</source><translation>%1 nombran una grabación.</translation></message>
<message><source>%1 names %2, which is in no class.</source><translation>%1 nombra %2, que no está en ninguna clase.</translation></message>
<message><source>%1 needs %2 MB or more, and its disk has %3 MB free.</source><translation>%1 necesita %2 MB o más, y su disco tiene %3 MB libres.</translation></message>
<message><source>%1 needs %2 MB while it is written, and its disk has %3 MB free.</source><translation>%1 necesita %2 MB mientras se escribe, y su disco tiene %3 MB libres.</translation></message>
<message><source>%1 needs %2 or more channels of the rows FC, C and CP, such as C3 and C4, and there are: %3.</source><translation>%1 necesita %2 canales o más de las filas FC, C y CP, como C3 y C4, y hay: %3.</translation></message>
<message><source>%1 needs %2 or more for a p-value to reach 0.05.</source><translation>%1 necesita %2 o más para que un valor p llegue a 0.05.</translation></message>
<message><source>%1 needs a switch.</source><translation>%1 necesita un interruptor.</translation></message>
<message><source>%1 needs its samples, %2.</source><translation>%1 necesita sus muestras, %2.</translation></message>
<message><source>%1 needs the protocol's [analysis] classes and epoch.</source><translation>%1 necesita classes y epoch en el [analysis] del protocolo.</translation></message>
<message><source>%1 of each word</source><translation>%1 de cada palabra</translation></message>
<message><source>%1 plays sounds.</source><translation>%1 emite sonidos.</translation></message>
<message><source>%1 records speech.</source><translation>%1 graba voz.</translation></message>
<message><source>%1 records the microphone, and none is open.</source><translation>%1 graba el micrófono, y no hay ninguno abierto.</translation></message>
<message><source>%1 runs on Windows only</source><translation>%1 solo funciona en Windows</translation></message>
<message><source>%1 says that it samples its inputs in turn, which shifts their phases.</source><translation>%1 dice que muestrea sus entradas por turnos, lo que desplaza sus fases.</translation></message>
<message><source>%1 sent too little or too unevenly for its rate to be measured, so %2 Hz is unchecked.</source><translation>%L1 envió muy poco o de forma muy irregular para medir su muestreo, así que %2 Hz queda sin comprobar.</translation></message>
<message><source>%1 sets another length.</source><translation>%1 fija otra duración.</translation></message>
<message><source>%1 sets its own pace.</source><translation>%L1 marca su propio ritmo.</translation></message>
<message><source>%1 takes %2 to %3, not %4.</source><translation>%1 admite de %2 a %3, no %4.</translation></message>
<message><source>%1 takes %2, or one of the classes: %3.</source><translation>%1 admite %2, o una de las clases: %3.</translation></message>
<message><source>%1 takes 1 to %2, the epochs mapped, not %3.</source><translation>%1 admite de 1 a %2, las épocas trazadas, no %3.</translation></message>
<message><source>%1 takes a decoder's option and two values or more, as in wavelet=db2,db4 or cepstra=5..12.</source><translation>%1 admite una opción de un decodificador y dos valores o más, como en wavelet=db2,db4 o cepstra=5..12.</translation></message>
<message><source>%1 takes a number from 1 up, or -1 for every core, not %2.</source><translation>%1 admite un número desde 1, o -1 para todos los núcleos, no %2.</translation></message>
<message><source>%1 takes a start and a later end, at most %2 s apart.</source><translation>%1 admite un inicio y un fin posterior, separados a lo sumo por %2 s.</translation></message>
<message><source>%1 takes a start and a later end, in seconds and within a day of the event.</source><translation>%1 admite un inicio y un fin posterior, en segundos y a menos de un día del evento.</translation></message>
<message><source>%1 takes a start and a later end, in seconds from the event.</source><translation>%1 admite un inicio y un fin posterior, en segundos desde el evento.</translation></message>
<message><source>%1 takes a start and an end in seconds from the event, from %2 s to a few minutes apart.</source><translation>%1 admite un inicio y un fin en segundos desde el evento, separados entre %2 s y unos minutos.</translation></message>
<message><source>%1 takes an option and its value, as in metronome=true, not %2.</source><translation>%1 admite una opción y su valor, como en metronome=true, no %2.</translation></message>
<message><source>%1 takes no data (%2).</source><translation>%L1 no acepta datos (%2).</translation></message>
<message><source>%1 takes one decoder and one switch at most.</source><translation>%1 admite a lo sumo un decodificador y un interruptor.</translation></message>
<message><source>%1 takes two channels or more, as in C3,Cz,C4.</source><translation>%1 admite dos canales o más, como en C3,Cz,C4.</translation></message>
<message><source>%1 takes two different classes, not %2.</source><translation>%1 admite dos clases distintas, no %2.</translation></message>
<message><source>%1 takes up to %2 settings in all.</source><translation>%1 admite hasta %2 ajustes en total.</translation></message>
<message><source>%1 test of %2 over %3: p = %4, so no difference is shown.</source><translation>Prueba de %1 de la %L2 entre %L3: p = %4, así que no se demuestra diferencia.</translation></message>
<message><source>%1 test of %2 over %3: p = %4, so the decoders differ.</source><translation>Prueba de %1 de la %L2 entre %L3: p = %4, así que los decodificadores difieren.</translation></message>
<message><source>%1 took, by number of folds: %2.</source><translation>%1 eligió, por número de particiones: %2.</translation></message>
<message><source>%1 varies by about %2 µV, which is %3.</source><translation>%1 varía unos %2 µV, lo que es %L3.</translation></message>
<message><source>%1 was changed while it was being recorded.</source><translation>%1 se modificó mientras se grababa.</translation></message>
<message><source>%1 was cut short in line %2.</source><translation>%1 está truncado en la línea %2.</translation></message>
<message><source>%1 was made for %2 Hz, not %3 Hz.</source><translation>%1 se hizo para %2 Hz, no %3 Hz.</translation></message>
<message><source>%1 was made with channels that %2 lacks: %3.</source><translation>%1 se hizo con canales que le faltan a %L2: %L3.</translation></message>
<message><source>%1 was scored on no epoch of %2.</source><translation>%1 no se evaluó con ninguna época de %2.</translation></message>
<message><source>%1 was written by a newer Phasewell.</source><translation>%1 lo escribió un Phasewell más reciente.</translation></message>
<message><source>%1 with source_id %2</source><translation>%1 con source_id %2</translation></message>
<message><source>%1 would give %2 tiles, and an event may give %3.</source><translation>%1 daría %2 trozos, y un evento puede dar %3.</translation></message>
<message><source>%1 would have to be loaded whole, and is over %2 values or 1 GB.</source><translation>%1 tendría que cargarse entero, y pasa de %2 valores o de 1 GB.</translation></message>
<message><source>%1, %2 (%3 in, %4 out, %5 Hz)</source><translation>%1, %2 (%3 in, %4 out, %5 Hz)</translation></message>
<message><source>%1, and is read at %2 Hz, as was asked.</source><translation>%L1, y se lee a %2 Hz, como se pidió.</translation></message>
<message><source>%1, as a group: %2 of %3 subjects beat their permuted labels, p = %4.</source><translation>%1, en grupo: %2 de %3 sujetos superan a sus etiquetas permutadas, p = %4.</translation></message>
<message><source>%1, but %2 suggest %3 Hz, which is used.</source><translation>%L1, pero %L2 sugieren %3 Hz, que es lo que se usa.</translation></message>
<message><source>%1, line %2: %3</source><translation>%1, línea %2: %L3</translation></message>
<message><source>%1, line %2: %3 could have a thousands separator or decimals.</source><translation>%1, línea %2: %3 podría tener separador de miles o decimales.</translation></message>
<message><source>%1, line %2: %3 is not valid TOML (%4).</source><translation>%1, línea %2: %3 no es TOML válido (%4).</translation></message>
<message><source>%1, line %2: %3, so it was left out.</source><translation>%1, línea %2: %L3, así que se excluyó.</translation></message>
<message><source>%1, line %2: it is not a row of samples, and was left out.</source><translation>%1, línea %2: no es una fila de muestras, y se excluyó.</translation></message>
<message><source>%1, line %2: the file is damaged by a long run of zero bytes.</source><translation>%1, línea %2: el archivo está dañado por una larga racha de bytes en cero.</translation></message>
<message><source>%1, line %2: the header states %3 channels, but the row has %4 values.</source><translation>%1, línea %2: la cabecera declara %3 canales, pero la fila tiene %4 valores.</translation></message>
<message><source>%1, line %2: there are %3 cells under %4 names, so commas may mark decimals as well as columns.</source><translation>%1, línea %2: hay %3 celdas bajo %4 nombres, así que las comas pueden marcar decimales además de columnas.</translation></message>
<message><source>%1, row %2 of %3: it ends in %4, %5, %6, where a mode (1 or 2), a word's code and an artefact code (1 or 2) belong.</source><translation>%1, fila %2 de %3: termina en %4, %5, %6, donde van un modo (1 o 2), el código de una palabra y un código de artefacto (1 o 2).</translation></message>
<message><source>%1: %2 gives no events.</source><translation>%1: %2 no da eventos.</translation></message>
<message><source>%1: %2 is stamped by another clock than the signal.</source><translation>%1: %2 lleva la hora de un reloj distinto al de la señal.</translation></message>
<message><source>%1: %2 varies like a signal, and gives no events where it does.</source><translation>%1: %2 varía como una señal, y no da eventos donde lo hace.</translation></message>
<message><source>%1: EEG stored at a lower rate is interpolated: %2.</source><translation>%1: se interpola el EEG guardado con un muestreo menor: %2.</translation></message>
<message><source>%1: a sitting holds at most %2 cues.</source><translation>%1: una sesión admite a lo sumo %2 indicaciones.</translation></message>
<message><source>%1: cannot open shared object file: %2</source><translation>no se encuentra %1 (%L2)</translation></message>
<message><source>%1: epochs left out as discarded, or as reaching into a gap or past an end, or as shorter than a tile: %2.</source><translation>%1: épocas excluidas por estar descartadas, por alcanzar un hueco o un extremo, o por ser más cortas que un trozo: %2.</translation></message>
<message><source>%1: epochs left out as discarded, or as reaching into a gap or past an end: %2.</source><translation>%1: épocas excluidas por estar descartadas, o por alcanzar un hueco o un extremo: %2.</translation></message>
<message><source>%1: epochs not scored for a flat, missing or clipping channel: %2.</source><translation>%1: épocas sin evaluar por un canal plano, ausente o saturado: %2.</translation></message>
<message><source>%1: events outside the recorded samples are left out (%2).</source><translation>%1: se excluyen los eventos fuera de las muestras grabadas (%2).</translation></message>
<message><source>%1: eye components removed in a fold: %2.</source><translation>%1: componentes oculares quitados en una partición: %2.</translation></message>
<message><source>%1: header lines that make no sense are left out: %2.</source><translation>%1: se omiten las líneas de cabecera que no se entienden: %2.</translation></message>
<message><source>%1: its markers, %2, are missing, and so are their events.</source><translation>%1: faltan sus marcadores, %2, y por tanto sus eventos.</translation></message>
<message><source>%1: its time stamps drift, and step by about %2 s again and again.</source><translation>%1: sus marcas de tiempo derivan, y saltan unos %2 s una y otra vez.</translation></message>
<message><source>%1: its time stamps jump ahead by %2 s, as when a clock is set.</source><translation>%1: sus marcas de tiempo saltan %2 s hacia delante, como al poner en hora un reloj.</translation></message>
<message><source>%1: its time stamps jump backwards by %2 s, as when a clock is set.</source><translation>%1: sus marcas de tiempo saltan %2 s hacia atrás, como al poner en hora un reloj.</translation></message>
<message><source>%1: its time stamps skip %2 s at %3 s, which is read as lost samples.</source><translation>%1: sus marcas de tiempo saltan %2 s a los %3 s, lo que se lee como muestras perdidas.</translation></message>
<message><source>%1: markers with no position are left out (%2).</source><translation>%1: se omiten los marcadores sin posición (%2).</translation></message>
<message><source>%1: records overlap in time, so later events may be misplaced.</source><translation>%1: los registros se solapan en el tiempo, así que los eventos posteriores pueden estar desplazados.</translation></message>
<message><source>%1: rows with no onset are left out (%2).</source><translation>%1: se excluyen las filas sin inicio (%2).</translation></message>
<message><source>%1: taken as auxiliary, since the other channels are named for electrodes: %2.</source><translation>%1: se toman como auxiliares, pues los demás canales llevan nombres de electrodos: %2.</translation></message>
<message><source>%1: the %2 at %3 s, the first of %4 such places.</source><translation>%1: las %L2 a los %3 s, el primero de %4 lugares así.</translation></message>
<message><source>%1: the %2 at %3 s.</source><translation>%1: las %L2 a los %3 s.</translation></message>
<message><source>%1: the %2 by %3 s at %4 s, the first of %5 such places.</source><translation>%1: las %L2 %3 s a los %4 s, el primero de %5 lugares así.</translation></message>
<message><source>%1: the %2 by %3 s at %4 s.</source><translation>%1: las %L2 %3 s a los %4 s.</translation></message>
<message><source>%1: the stream %2 is read, and not %3.</source><translation>%1: se lee el flujo %2, y no %3.</translation></message>
<message><source>%1: the trial %2 at %3 s has no code.</source><translation>%1: el ensayo %2 a los %3 s no tiene código.</translation></message>
<message><source>%1; Ctrl-C stops it</source><translation>%1; Ctrl-C stops it</translation></message>
<message><source>%1; firing at random would hit %2</source><translation>%1; firing at random would hit %2</translation></message>
<message><source>(an extrapolation)</source><translation>(an extrapolation)</translation></message>
<message><source>(no label)</source><translation>(sin etiqueta)</translation></message>
<message><source>(test signal)</source><translation>(test signal)</translation></message>
<message><source>, confounded with run</source><translation>, confounded with run</translation></message>
<message><source>, median latency %1 s</source><translation>, median latency %1 s</translation></message>
<message><source>, or as shorter than a tile</source><translation>, or as shorter than a tile</translation></message>
<message><source>, or sfreq in a rig file</source><translation>, or sfreq in a rig file</translation></message>
<message><source>, the first of %1 such places</source><translation>, the first of %1 such places</translation></message>
<message><source>--force-reinstall brainflow</source><translation>--force-reinstall brainflow</translation></message>
<message><source>; confounded with run</source><translation>; confounded with run</translation></message>
<message><source>A BrainVision marker is one line, in which \1 means a comma</source><translation>Un marcador de BrainVision es una sola línea, en la que \1 representa una coma</translation></message>
<message><source>A UB unit needs version 3 of g.tec's driver, and a UA unit version 2.</source><translation>Una unidad UB necesita la versión 3 del controlador de g.tec, y una UA la versión 2.</translation></message>
<message><source>A block holds 1 to %1 samples, not %2.</source><translation>Un bloque lleva de 1 a %1 muestras, no %2.</translation></message>
<message><source>A bracket is not closed.</source><translation>Falta cerrar un paréntesis.</translation></message>
<message><source>A channel lost in one class looks like an effect.</source><translation>Un canal perdido en una sola clase parece un efecto.</translation></message>
<message><source>A class has no epoch left.</source><translation>Una clase se quedó sin épocas.</translation></message>
<message><source>A class has too few runs to hold runs out whole, so folds are blocks.</source><translation>Una clase tiene muy pocas series para reservar series enteras, así que las particiones son bloques.</translation></message>
<message><source>A colour means nothing else.</source><translation>No indica nada más.</translation></message>
<message><source>A contrast has two classes, but these are %1: %2.</source><translation>Un contraste tiene dos clases, pero estas son %1: %2.</translation></message>
<message><source>A decoder has one classifier.</source><translation>Un decodificador tiene un solo clasificador.</translation></message>
<message><source>A decoder needs two classes or more, and got: %1.</source><translation>Un decodificador necesita dos clases o más, y recibió: %L1.</translation></message>
<message><source>A decoder tells two classes or more apart, and there is only: %1.</source><translation>Un decodificador distingue dos clases o más, y solo hay: %L1.</translation></message>
<message><source>A filter of %1-%2 Hz does not fit between 0 Hz and the Nyquist frequency, %3 Hz.</source><translation>Un filtro de %1-%2 Hz no cabe entre 0 Hz y la frecuencia de Nyquist, %3 Hz.</translation></message>
<message><source>A heading must not pass for a formula</source><translation>Un encabezado no debe parecer una fórmula</translation></message>
<message><source>A label in %1 is one line of text</source><translation>Una etiqueta de %1 es una sola línea de texto</translation></message>
<message><source>A label in CSV is one line, holds no %1 and must not pass for a formula</source><translation>Una etiqueta de CSV es una sola línea, no contiene %1 y no debe parecer una fórmula</translation></message>
<message><source>A label in FIF has some text, in which {COLON} means a colon</source><translation>Una etiqueta de FIF tiene algún texto, en el que {COLON} representa dos puntos</translation></message>
<message><source>A map has 1 to %1 frequencies, not %2.</source><translation>Un mapa tiene de 1 a %1 frecuencias, no %2.</translation></message>
<message><source>A map takes 1 to %1 windows and up to %2 samples.</source><translation>Un mapa admite de 1 a %1 ventanas y hasta %2 muestras.</translation></message>
<message><source>A marker of %1 is stamped %2 s from its arrival, and is placed by its stamp.</source><translation>Un marcador de %1 está fechado a %2 s de su llegada, y se ubica por su fecha.</translation></message>
<message><source>A measure of complexity needs %1 samples, and there are %2.</source><translation>Una medida de complejidad necesita %1 muestras, y hay %2.</translation></message>
<message><source>A pair's points are its mean over folds, which need not be the difference of the two scores.</source><translation>Los puntos de un par son su media entre particiones, que no tiene por qué ser la diferencia de los dos resultados.</translation></message>
<message><source>A read from the g.USBamp %1 failed (code %2).</source><translation>Falló una lectura del g.USBamp %1 (código %2).</translation></message>
<message><source>A read from the g.USBamp %1 failed.</source><translation>Falló una lectura del g.USBamp %1.</translation></message>
<message><source>A recording cannot begin now: one is running, or the source has ended.</source><translation>No se puede empezar a grabar ahora: ya hay una grabación, o la fuente terminó.</translation></message>
<message><source>A recording needs the subject's code.</source><translation>Una grabación necesita el código del sujeto.</translation></message>
<message><source>A recording starts at sample 0, not %1.</source><translation>Una grabación empieza en la muestra 0, no en la %1.</translation></message>
<message><source>A review is made in a window, so it needs a display.</source><translation>Una revisión se hace en una ventana, así que necesita una pantalla.</translation></message>
<message><source>A significant result shows that these differ, and not why.</source><translation>Un resultado significativo muestra que difieren, y no por qué.</translation></message>
<message><source>A sitting cannot be partly simulated.</source><translation>Una sesión no puede ser simulada solo en parte.</translation></message>
<message><source>A state has one word and 1 to 64 bits, not %1 and %2.</source><translation>Un estado tiene una palabra y de 1 a 64 bits, y no %1 y %2.</translation></message>
<message><source>A switch is one person's, and %1 has the subjects %2.</source><translation>Un interruptor es de una sola persona, y %1 tiene los sujetos %2.</translation></message>
<message><source>A switch needs at least %1 Hz, but got %2 Hz.</source><translation>Un interruptor necesita al menos %1 Hz, pero recibió %2 Hz.</translation></message>
<message><source>A thread did not stop when asked.</source><translation>Un hilo no se detuvo al pedírselo.</translation></message>
<message><source>A wavelet has 1 to 100 cycles, not %1.</source><translation>Una ondícula tiene de 1 a 100 ciclos, no %1.</translation></message>
<message><source>A wavelet of %1 cycles at %2 Hz would reach more than %3 samples each way.</source><translation>Una ondícula de %1 ciclos a %2 Hz alcanzaría más de %3 muestras a cada lado.</translation></message>
<message><source>A window of %1 s does not fit: at %2 Hz it can be %3 to %4 s.</source><translation>Una ventana de %1 s no cabe: a %2 Hz puede ser de %3 a %4 s.</translation></message>
<message><source>ASR and the average reference need two good channels or more.</source><translation>ASR y la referencia promedio necesitan dos canales buenos o más.</translation></message>
<message><source>ASR needs %1 s of epochs, and there are %2 s.</source><translation>ASR necesita %1 s de épocas, y hay %2 s.</translation></message>
<message><source>ASR needs MEEGkit, which is not installed.</source><translation>ASR necesita MEEGkit, que no está instalado.</translation></message>
<message><source>ASR needs a filtered signal.</source><translation>ASR necesita una señal filtrada.</translation></message>
<message><source>Above, each sitting's mean absolute phase difference.</source><translation>Arriba, la diferencia de fase absoluta media de cada sesión.</translation></message>
<message><source>Above, the mean absolute phase difference at each bin; the dotted line is the published tolerance.</source><translation>Arriba, la diferencia de fase absoluta media en cada frecuencia; la línea punteada es la tolerancia publicada.</translation></message>
<message><source>Accel Channel %1</source><translation>Accel Channel %1</translation></message>
<message><source>Accuracy %1; balanced %2, chance %3.</source><translation>Exactitud %1; balanceada %2, azar %3.</translation></message>
<message><source>Acquire there and read the signal here through LSL, or try gusbamp:usb, which is uncalibrated.</source><translation>Adquiera allí y lea aquí la señal por LSL, o pruebe gusbamp:usb, que no está calibrado.</translation></message>
<message><source>Across %1 subjects, %2 differs: p = %3.</source><translation>Entre %1 sujetos, %L2 difiere: p = %3.</translation></message>
<message><source>Across %1 subjects, %2 does not differ significantly: p = %3.</source><translation>Entre %1 sujetos, %L2 no difiere significativamente: p = %3.</translation></message>
<message><source>Activations: %1.</source><translation>Activations: %1.</translation></message>
<message><source>Add %1 to make one.</source><translation>Añada %1 para hacer una.</translation></message>
<message><source>Add %1, for example.</source><translation>Añada %1, por ejemplo.</translation></message>
<message><source>Add %1.</source><translation>Añada %1.</translation></message>
<message><source>Add a run instead.</source><translation>Añada una serie en su lugar.</translation></message>
<message><source>Add a udev rule that gives you access to USB vendor 153c.</source><translation>Añada una regla udev que le dé acceso al fabricante USB 153c.</translation></message>
<message><source>Add channels, or use the recorded reference.</source><translation>Añada canales, o use la referencia grabada.</translation></message>
<message><source>Add it to the classes.</source><translation>Añádalo a las clases.</translation></message>
<message><source>Add it with: pip install "meegkit&gt;=0.2"</source><translation>Añádalo con: pip install "meegkit&gt;=0.2"</translation></message>
<message><source>Add it.</source><translation>Añádalo.</translation></message>
<message><source>Add its row there.</source><translation>Añada allí su fila.</translation></message>
<message><source>Add more.</source><translation>Añada más.</translation></message>
<message><source>Add recordings, or leave out failing channels.</source><translation>Añada grabaciones, o excluya los canales que fallan.</translation></message>
<message><source>Add recordings, or name fewer classes.</source><translation>Añada grabaciones, o nombre menos clases.</translation></message>
<message><source>Add recordings, or name more events.</source><translation>Añada grabaciones, o nombre más eventos.</translation></message>
<message><source>Add recordings, or shorten %1.</source><translation>Añada grabaciones, o acorte %1.</translation></message>
<message><source>Add that parameter, or give a unit, as in 2s.</source><translation>Añada ese parámetro, o indique una unidad, como en 2s.</translation></message>
<message><source>Add this row by hand: %1.</source><translation>Añada esta fila a mano: %1.</translation></message>
<message><source>Add, for example, %1.</source><translation>Añada, por ejemplo, %1.</translation></message>
<message><source>Against each channel's mean at that frequency, over all windows and classes.</source><translation>Respecto de la media de cada canal en esa frecuencia, en todas las ventanas y clases.</translation></message>
<message><source>All are read.</source><translation>Se leen todos.</translation></message>
<message><source>All channels</source><translation>Todos los canales</translation></message>
<message><source>All signals</source><translation>Todas las señales</translation></message>
<message><source>Alone</source><translation>Solo</translation></message>
<message><source>Amplifiers and other known devices on USB</source><translation>Amplificadores y otros dispositivos conocidos por USB</translation></message>
<message><source>An EEG stream and its markers, over LSL</source><translation>Un flujo de EEG y sus marcadores, por LSL</translation></message>
<message><source>An epoch must lie within the recording and clear of gaps; for events that have no duration, give %1.</source><translation>Una época debe quedar dentro de la grabación y libre de huecos; para eventos sin duración, indique %1.</translation></message>
<message><source>An epoch of %1 s holds %2 windows of %3 s.</source><translation>Una época de %1 s contiene %2 ventanas de %3 s.</translation></message>
<message><source>An epoch of %1 to %2 s is not possible.</source><translation>Una época de %1 a %2 s no es posible.</translation></message>
<message><source>An experiment needs %1 and %2, as in %3.</source><translation>Un experimento necesita %1 y %2, como en %3.</translation></message>
<message><source>An experiment runs in real time.</source><translation>Un experimento transcurre en tiempo real.</translation></message>
<message><source>An output</source><translation>Una salida</translation></message>
<message><source>Analog Channel %1</source><translation>Analog Channel %1</translation></message>
<message><source>Another program has %1 open.</source><translation>Otro programa tiene abierto %1.</translation></message>
<message><source>At %1 Hz a wavelet spans %2 samples.</source><translation>A %1 Hz una ondícula abarca %2 muestras.</translation></message>
<message><source>Aux Channel %1</source><translation>Aux Channel %1</translation></message>
<message><source>BDF or BrainVision</source><translation>BDF o BrainVision</translation></message>
<message><source>BDF or BrainVision keeps them all.</source><translation>BDF o BrainVision los conservan todos.</translation></message>
<message><source>Balanced accuracy</source><translation>Balanced accuracy</translation></message>
<message><source>Begin with a recipe: %1.</source><translation>Empiece con una receta: %1.</translation></message>
<message><source>Below, each epoch's variance of the signed difference.</source><translation>Abajo, la varianza de la diferencia con signo en cada época.</translation></message>
<message><source>Below, in the same colours, each epoch's variance and their mean.</source><translation>Abajo, con los mismos colores, la varianza de cada época y su media.</translation></message>
<message><source>Binary Infos</source><translation>Binary Infos</translation></message>
<message><source>Boards: %1.</source><translation>Placas: %L1.</translation></message>
<message><source>Brain Products TriggerBox</source><translation>Brain Products TriggerBox</translation></message>
<message><source>Brain Products TriggerBox Plus</source><translation>Brain Products TriggerBox Plus</translation></message>
<message><source>Brain only</source><translation>Solo cerebro</translation></message>
<message><source>BrainFlow does not support it on this system.</source><translation>BrainFlow no la admite en este sistema.</translation></message>
<message><source>BrainFlow has no board %1.</source><translation>BrainFlow no tiene la placa %1.</translation></message>
<message><source>BrainFlow is installed, with %1 boards.</source><translation>BrainFlow está instalado, con %1 placas.</translation></message>
<message><source>BrainFlow is not installed.</source><translation>BrainFlow no está instalado.</translation></message>
<message><source>BrainFlow needs %1.</source><translation>BrainFlow necesita %1.</translation></message>
<message><source>BrainFlow's %1 board</source><translation>la placa %1 de BrainFlow</translation></message>
<message><source>BrainFlow's %1 board needs one.</source><translation>La placa %1 de BrainFlow necesita uno.</translation></message>
<message><source>BrainFlow's library does not load on this computer (%1).</source><translation>La biblioteca de BrainFlow no se carga en esta computadora (%1).</translation></message>
<message><source>BrainVision keeps them all.</source><translation>BrainVision los conserva todos.</translation></message>
<message><source>BrainVision keeps them.</source><translation>BrainVision las conserva.</translation></message>
<message><source>C3, FCz and C4, less their median</source><translation>C3, FCz y C4, menos su mediana</translation></message>
<message><source>Calibrate a switch, or train a decoder.</source><translation>Calibre un interruptor, o entrene un decodificador.</translation></message>
<message><source>Calibration cannot keep its windows in %1: %2.</source><translation>La calibración no puede guardar sus ventanas en %1: %L2.</translation></message>
<message><source>Cannot crop %1 to %2-%3 s: it lasts %4 s.</source><translation>No se puede recortar %1 a %2-%3 s: dura %4 s.</translation></message>
<message><source>Cannot make %1: %2.</source><translation>No se puede crear %1: %L2.</translation></message>
<message><source>Cannot make the folder %1: %2.</source><translation>No se puede crear la carpeta %1: %L2.</translation></message>
<message><source>Cannot open %1 (%2).</source><translation>No se puede abrir %L1 (%2).</translation></message>
<message><source>Cannot open %1 on the serial port %2 (%3).</source><translation>No se puede abrir %L1 en el puerto serie %2 (%3).</translation></message>
<message><source>Cannot open the %1 with g.NEEDaccess</source><translation>No se puede abrir el %1 con g.NEEDaccess</translation></message>
<message><source>Cannot open the g.USBamp %1 with %2 (%3).</source><translation>No se puede abrir el g.USBamp %1 con %2 (%3).</translation></message>
<message><source>Cannot open the g.USBamp %1.</source><translation>No se puede abrir el g.USBamp %1.</translation></message>
<message><source>Cannot open the serial port %1 for %2: %3</source><translation>No se puede abrir el puerto serie %1 para %L2: %L3</translation></message>
<message><source>Cannot read %1 as a MATLAB file, as it is damaged or cut short: %2.</source><translation>No se puede leer %1 como archivo de MATLAB, porque está dañado o truncado: %L2.</translation></message>
<message><source>Cannot read %1 as a recording: %2.</source><translation>No se puede leer %1 como grabación: %L2.</translation></message>
<message><source>Cannot read %1: %2.</source><translation>No se puede leer %1: %L2.</translation></message>
<message><source>Cannot read the %1 %2: %3.</source><translation>No se puede leer el %L1 %2: %L3.</translation></message>
<message><source>Cannot read the model %1: %2.</source><translation>No se puede leer el modelo %1: %L2.</translation></message>
<message><source>Cannot record into %1: %2.</source><translation>No se puede grabar en %1: %L2.</translation></message>
<message><source>Cannot tell which format %1 should have.</source><translation>No se sabe qué formato debe tener %1.</translation></message>
<message><source>Cannot use the DT9816: %1.</source><translation>No se puede usar el DT9816: %L1.</translation></message>
<message><source>Cannot write %1: %2.</source><translation>No se puede escribir %1: %L2.</translation></message>
<message><source>Cannot write %1: Windows keeps the name %2 for a device.</source><translation>No se puede escribir %1: Windows reserva el nombre %2 para un dispositivo.</translation></message>
<message><source>Cannot write %1: on Windows, a name cannot hold &lt; &gt; : " | ?</source><translation>No se puede escribir %1: en Windows, un nombre no puede llevar &lt; &gt; : " | ?</translation></message>
<message><source>Cannot write %1: there is no folder %2.</source><translation>No se puede escribir %1: no existe la carpeta %2.</translation></message>
<message><source>Change %1 or %2.</source><translation>Cambie %1 o %2.</translation></message>
<message><source>Change %1.</source><translation>Cambie %1.</translation></message>
<message><source>Channel %1</source><translation>Canal %1</translation></message>
<message><source>Channel %1 is named twice.</source><translation>El canal %1 se nombra dos veces.</translation></message>
<message><source>Channel %1 of %2 cannot record at %3 Hz (%4).</source><translation>El canal %1 de %L2 no puede grabar a %3 Hz (%4).</translation></message>
<message><source>Channel Infos</source><translation>Channel Infos</translation></message>
<message><source>Check %1 and %2.</source><translation>Revise %1 y %2.</translation></message>
<message><source>Check %1, %2 and %3.</source><translation>Revise %1, %2 y %3.</translation></message>
<message><source>Check its USB cable, and switch it off and on again.</source><translation>Revise su cable USB, y apáguelo y vuelva a encenderlo.</translation></message>
<message><source>Check its cable and power; reconnecting.</source><translation>Revise su cable y su alimentación; reconectando.</translation></message>
<message><source>Check its cable.</source><translation>Revise su cable.</translation></message>
<message><source>Check that it is on, charged, in range and not otherwise in use.</source><translation>Compruebe que está encendida, cargada, al alcance y sin otro uso.</translation></message>
<message><source>Check that it is the dongle's port, that the dongle's switch is at GPIO 6, and that the board's is at PC.</source><translation>Compruebe que es el puerto del adaptador, que el selector del adaptador está en GPIO 6, y que el de la placa está en PC.</translation></message>
<message><source>Check that its sender still runs, and that the firewall lets TCP and UDP ports 16572 to 16604 through.</source><translation>Compruebe que su emisor sigue en marcha, y que el cortafuegos permite los puertos TCP y UDP 16572 a 16604.</translation></message>
<message><source>Check that length.</source><translation>Compruebe esa duración.</translation></message>
<message><source>Check that the network is up, and that lsl_api.cfg leaves some ports free.</source><translation>Compruebe que la red funciona, y que lsl_api.cfg deja puertos libres.</translation></message>
<message><source>Check that the rig file has what BrainFlow needs to find it, such as its serial port (serial_port), mac_address, ip_address or file.</source><translation>Compruebe que el archivo de equipo tiene lo que BrainFlow necesita para encontrarla, como su puerto serie (serial_port), mac_address, ip_address o file.</translation></message>
<message><source>Check the amplitudes.</source><translation>Revise las amplitudes.</translation></message>
<message><source>Check the cable from SYNC OUT of %1.</source><translation>Revise el cable que sale de SYNC OUT de %1.</translation></message>
<message><source>Check the cables, try a larger pulse, and leave unused ones out of `inputs`.</source><translation>Revise los cables, pruebe un pulso mayor, y quite de `inputs` las que no use.</translation></message>
<message><source>Check the electrodes and that this is the right person's switch, or calibrate again.</source><translation>Revise los electrodos y que este sea el interruptor de esta persona, o calibre de nuevo.</translation></message>
<message><source>Check the path.</source><translation>Revise la ruta.</translation></message>
<message><source>Check the port's name and baud rate.</source><translation>Revise el nombre y la velocidad del puerto.</translation></message>
<message><source>Check the recording.</source><translation>Revise la grabación.</translation></message>
<message><source>Check the rig's rate and filters against this model.</source><translation>Compruebe que este modelo admite el muestreo y los filtros del equipo.</translation></message>
<message><source>Check the sound's name and folder.</source><translation>Revise el nombre y la carpeta del sonido.</translation></message>
<message><source>Check the source's unit or gain.</source><translation>Revise la unidad o la ganancia de la fuente.</translation></message>
<message><source>Check the units that it was saved with.</source><translation>Revise las unidades con que se guardó.</translation></message>
<message><source>Check them, and close other programs that use it.</source><translation>Revíselos, y cierre otros programas que lo usen.</translation></message>
<message><source>Check them.</source><translation>Revíselas.</translation></message>
<message><source>Choose %1.</source><translation>Elija %1.</translation></message>
<message><source>Choose a band that ends below %1 Hz.</source><translation>Elija una banda que termine por debajo de %1 Hz.</translation></message>
<message><source>Choose another board.</source><translation>Elija otra placa.</translation></message>
<message><source>Choose another folder.</source><translation>Elija otra carpeta.</translation></message>
<message><source>Choose another name.</source><translation>Elija otro nombre.</translation></message>
<message><source>Choose another place.</source><translation>Elija otro lugar.</translation></message>
<message><source>Choose another.</source><translation>Elija otro.</translation></message>
<message><source>Choose fewer channels with %1, or less time with %2.</source><translation>Elija menos canales con %1, o menos tiempo con %2.</translation></message>
<message><source>Choose from %1 to %2.</source><translation>Elija entre %1 y %2.</translation></message>
<message><source>Choose from: %1, or [0, 0] for none.</source><translation>Elija entre: %1, o [0, 0] para ninguno.</translation></message>
<message><source>Choose from: %1.</source><translation>Elija entre: %L1.</translation></message>
<message><source>Choose from: [0, 0] for none.</source><translation>Elija [0, 0], que es ninguno.</translation></message>
<message><source>Choose one with %1: %2.</source><translation>Elija uno con %1: %2.</translation></message>
<message><source>Choose one's classes: %1.</source><translation>Elija las clases de uno: %1.</translation></message>
<message><source>Choose some with %1, or convert to BrainVision.</source><translation>Elija algunos con %1, o convierta a BrainVision.</translation></message>
<message><source>Choose some with %1.</source><translation>Elija algunos con %1.</translation></message>
<message><source>Choosing the best of a sweep takes folds within each training fold.</source><translation>Elegir lo mejor de un barrido requiere particiones dentro de cada partición de entrenamiento.</translation></message>
<message><source>Class goes with run, so the decoder may have learned the runs: knowing the run alone scores %1.</source><translation>La clase va con la serie, así que el decodificador puede haber aprendido las series: con solo saber la serie se obtiene %1.</translation></message>
<message><source>Class goes with run: %1.</source><translation>La clase va con la serie: %L1.</translation></message>
<message><source>Class goes with run: knowing the run alone would score %1.</source><translation>La clase va con la serie: con solo saber la serie se obtendría %1.</translation></message>
<message><source>Classes: %1; chance is %2.</source><translation>Classes: %1; chance is %2.</translation></message>
<message><source>Close any other program that uses it, and check that g.tec's udev rule gives you access to it.</source><translation>Cierre cualquier otro programa que lo use, y compruebe que la regla udev de g.tec le da acceso.</translation></message>
<message><source>Close any other program that uses it.</source><translation>Cierre cualquier otro programa que la use.</translation></message>
<message><source>Close it first.</source><translation>Ciérrela primero.</translation></message>
<message><source>Close it there first.</source><translation>Ciérrelo allí primero.</translation></message>
<message><source>Close it, and put the file of the same name that ends in .new in its place.</source><translation>Ciérrelo, y ponga en su lugar el archivo del mismo nombre que termina en .new.</translation></message>
<message><source>Close other programs that use it, or name another in the rig file's [speaker].</source><translation>Cierre otros programas que lo usen, o elija otro altavoz en el equipo.</translation></message>
<message><source>Close other programs that use it.</source><translation>Cierre otros programas que lo usen.</translation></message>
<message><source>Close other programs, or raise `n_buffers`.</source><translation>Cierre otros programas, o suba `n_buffers`.</translation></message>
<message><source>Close other programs, or raise `queued_reads`.</source><translation>Cierre otros programas, o suba `queued_reads`.</translation></message>
<message><source>Close that program.</source><translation>Cierre ese programa.</translation></message>
<message><source>Close the other program, or unplug the board and plug it in again if that program has crashed.</source><translation>Cierre el otro programa, o desconecte y vuelva a conectar la placa si ese programa se colgó.</translation></message>
<message><source>Clustering</source><translation>Agrupando</translation></message>
<message><source>Common Infos</source><translation>Common Infos</translation></message>
<message><source>Compiling for this computer.</source><translation>Compilando para esta computadora.</translation></message>
<message><source>Confounded with run</source><translation>Confundido con la serie</translation></message>
<message><source>Confounded with run: it shows that the runs differ, and not why.</source><translation>Confundido con la serie: muestra que las series difieren, y no por qué.</translation></message>
<message><source>Confounded with run: knowing the run alone would score %1.</source><translation>Confundido con la serie: con solo saber la serie se obtendría %1.</translation></message>
<message><source>Confounded: %1.</source><translation>Hay confusión: %L1.</translation></message>
<message><source>Contrast: %1</source><translation>Contraste: %L1</translation></message>
<message><source>Convert to BDF or BrainVision to keep it.</source><translation>Convierta a BDF o BrainVision para conservarla.</translation></message>
<message><source>Convert to BrainVision to keep it.</source><translation>Convierta a BrainVision para conservarla.</translation></message>
<message><source>Convert to BrainVision.</source><translation>Convierta a BrainVision.</translation></message>
<message><source>Copy all of its files into one folder</source><translation>Copie todos sus archivos en una misma carpeta</translation></message>
<message><source>Copy it again from where it was recorded.</source><translation>Cópielo de nuevo desde donde se grabó.</translation></message>
<message><source>Copy it again from where it was saved.</source><translation>Cópielo de nuevo desde donde se guardó.</translation></message>
<message><source>Copy it again, or export it as EDF from the program that made it</source><translation>Cópielo de nuevo, o expórtelo como EDF desde el programa que lo creó</translation></message>
<message><source>Copy or export it again.</source><translation>Cópielo o expórtelo de nuevo.</translation></message>
<message><source>Correct it.</source><translation>Corríjalo.</translation></message>
<message><source>Correct the header, or export the file again.</source><translation>Corrija la cabecera, o exporte el archivo de nuevo.</translation></message>
<message><source>Correct the line, or export the file again.</source><translation>Corrija la línea, o exporte el archivo de nuevo.</translation></message>
<message><source>Correct the row, or copy the file again.</source><translation>Corrija la fila, o copie de nuevo el archivo.</translation></message>
<message><source>Could not find module %1</source><translation>no se encuentra %1</translation></message>
<message><source>Cross-validating, fold %1 of %2</source><translation>Validación cruzada, partición %1 de %2</translation></message>
<message><source>Cut it into parts.</source><translation>Córtelo en partes.</translation></message>
<message><source>Data Translation DT9816.</source><translation>Data Translation DT9816.</translation></message>
<message><source>Details are in %1</source><translation>Los detalles están en %1</translation></message>
<message><source>Did you mean %1?</source><translation>¿Quiso decir %1?</translation></message>
<message><source>Drawing the report</source><translation>Dibujando el informe</translation></message>
<message><source>EDF and BDF cannot hold %1 samples at %2 Hz.</source><translation>EDF y BDF no admiten %1 muestras a %2 Hz.</translation></message>
<message><source>ERP averages</source><translation>Promedios de ERP</translation></message>
<message><source>Each class needs at least %1, and a score needs many more.</source><translation>Cada clase necesita al menos %1, y una evaluación necesita muchas más.</translation></message>
<message><source>Each class needs at least %1.</source><translation>Cada clase necesita al menos %1.</translation></message>
<message><source>Electrodes of one colour were in phase.</source><translation>Mismo color, misma fase.</translation></message>
<message><source>End its name in: %1.</source><translation>Termine su nombre en: %1.</translation></message>
<message><source>End the name for %1 with %2, not %3.</source><translation>Termine el nombre de %1 en %2, no %3.</translation></message>
<message><source>End the name of a rig file with .toml, not %1.</source><translation>Termine el nombre de un archivo de equipo en .toml, no %1.</translation></message>
<message><source>Epochs were rejected if a channel, less its straight-line trend, spanned more than %1 µV.</source><translation>Se rechazaron las épocas en que un canal, sin su tendencia lineal, abarcó más de %1 µV.</translation></message>
<message><source>Equipment.txt says which.</source><translation>Equipment.txt dice cuáles.</translation></message>
<message><source>Eso fue todo.</source><translation>Eso fue todo.</translation></message>
<message><source>Events just after the last sample (%1) are put on the last row.</source><translation>Los eventos justo tras la última muestra (%1) se ponen en la última fila.</translation></message>
<message><source>Events may be off by as much.</source><translation>Los eventos pueden desviarse otro tanto.</translation></message>
<message><source>Events stay on their samples.</source><translation>Los eventos siguen en sus muestras.</translation></message>
<message><source>Events that begin outside the recording (%1) are left out.</source><translation>Se excluyen los eventos que empiezan fuera de la grabación (%1).</translation></message>
<message><source>Every EEG channel of %1 is marked as bad.</source><translation>Todos los canales de EEG de %1 están marcados como malos.</translation></message>
<message><source>Every channel is flat or NaN in one of the recordings.</source><translation>Todos los canales están planos o sin valor en alguna de las grabaciones.</translation></message>
<message><source>Every class is tiled, so nothing gives a tile's length.</source><translation>Todas las clases se trocean, así que nada da la duración de un trozo.</translation></message>
<message><source>Every epoch has a flat, missing or clipping channel.</source><translation>Todas las épocas tienen un canal plano, ausente o saturado.</translation></message>
<message><source>Every run was skipped.</source><translation>Se saltaron todas las series.</translation></message>
<message><source>Export it again as WAV, FLAC or OGG.</source><translation>Expórtelo de nuevo como WAV, FLAC u OGG.</translation></message>
<message><source>Export it again.</source><translation>Expórtelo de nuevo.</translation></message>
<message><source>Export the signal in the time domain.</source><translation>Exporte la señal en el dominio del tiempo.</translation></message>
<message><source>FIF has no code for the unit of %1.</source><translation>FIF no tiene código para la unidad de %1.</translation></message>
<message><source>FIF, EDF, BDF and BCI2000 files keep them.</source><translation>Los archivos FIF, EDF, BDF y BCI2000 los conservan.</translation></message>
<message><source>FTDI serial adapter, as in the OpenBCI Cyton's dongle.</source><translation>Adaptador serie FTDI, como el del OpenBCI Cyton.</translation></message>
<message><source>False discoveries are controlled over all channels.</source><translation>Los falsos descubrimientos se controlan entre todos los canales.</translation></message>
<message><source>Fewer than two channels carry a signal in these epochs: the rest are flat or NaN.</source><translation>Menos de dos canales tienen señal en estas épocas: los demás están planos o sin valor.</translation></message>
<message><source>File exists</source><translation>el archivo ya existe</translation></message>
<message><source>Filtering the trials</source><translation>Filtrando los ensayos</translation></message>
<message><source>Finding each channel's range</source><translation>Buscando el rango de cada canal</translation></message>
<message><source>Five levels of %1 need %2 s, and there are %3 s.</source><translation>Cinco niveles de %1 necesitan %2 s, y hay %3 s.</translation></message>
<message><source>Folds share training data, so this is a rough guide.</source><translation>Las particiones comparten datos de entrenamiento, así que esto es solo orientativo.</translation></message>
<message><source>For %1 it has: %2.</source><translation>Para %1 tiene: %L2.</translation></message>
<message><source>For %1, on Debian and Ubuntu: sudo apt-get install %2</source><translation>Para %L1, en Debian y Ubuntu: sudo apt-get install %2</translation></message>
<message><source>For comparison:</source><translation>Para comparar:</translation></message>
<message><source>For phases in radians, pass numpy.exp(1j * phases).</source><translation>For phases in radians, pass numpy.exp(1j * phases).</translation></message>
<message><source>For the .mat file, EEG at %1 Hz is resampled to 1024 Hz.</source><translation>Para el archivo .mat, el EEG a %1 Hz se remuestrea a 1024 Hz.</translation></message>
<message><source>Found: %1.</source><translation>Encontrados: %L1.</translation></message>
<message><source>Free some space, or set TMPDIR (on Windows, TEMP) to a folder on another disk.</source><translation>Libere espacio, o apunte TMPDIR (en Windows, TEMP) a una carpeta de otro disco.</translation></message>
<message><source>Free units: %1.</source><translation>Unidades libres: %L1.</translation></message>
<message><source>From their amplitude, they are read as %1 bits, which makes %2 s.</source><translation>Por su amplitud, se leen como de %1 bits, lo que da %2 s.</translation></message>
<message><source>Get it from g.tec and install it, or set `library` in a rig file.</source><translation>Pídala a g.tec e instálela, o ponga `library` en un archivo de equipo.</translation></message>
<message><source>Getting ready</source><translation>Preparando</translation></message>
<message><source>Give %1s to %2s.</source><translation>Indique de %1s a %2s.</translation></message>
<message><source>Give a .prm or .dat file that was saved with the ImaginedSpeech application of BCI2000.</source><translation>Indique un archivo .prm o .dat guardado con la aplicación ImaginedSpeech de BCI2000.</translation></message>
<message><source>Give a code such as 01, and never a person's name.</source><translation>Indique un código como 01, y nunca el nombre de una persona.</translation></message>
<message><source>Give a data set, or a folder inside one.</source><translation>Indique un conjunto de datos, o una carpeta dentro de uno.</translation></message>
<message><source>Give a discrete one of PyWavelets, such as db4, sym5, coif2 or bior2.2.</source><translation>Indique una discreta de PyWavelets, como db4, sym5, coif2 o bior2.2.</translation></message>
<message><source>Give a longer %1 or window.</source><translation>Alargue %1 o la ventana.</translation></message>
<message><source>Give a longer %1, or a higher band.</source><translation>Alargue %1, o suba la banda.</translation></message>
<message><source>Give a longer %1.</source><translation>Alargue %1.</translation></message>
<message><source>Give a rate above 0, such as 1024Hz.</source><translation>Indique un muestreo mayor que 0, como 1024Hz.</translation></message>
<message><source>Give a recording's file.</source><translation>Indique el archivo de una grabación.</translation></message>
<message><source>Give a start and a later end within that.</source><translation>Indique un inicio y un fin posterior dentro de eso.</translation></message>
<message><source>Give a switch or a decoder that Phasewell made.</source><translation>Indique un interruptor o un decodificador hecho por Phasewell.</translation></message>
<message><source>Give a value or a list.</source><translation>Indique un valor o una lista.</translation></message>
<message><source>Give an EDF, BDF, BrainVision (.vhdr), BCI2000, XDF, EEGLAB (.set) or FIF file, a table of text, or a BIDS folder</source><translation>Indique un archivo EDF, BDF, BrainVision (.vhdr), BCI2000, XDF, EEGLAB (.set) o FIF, una tabla de texto, o una carpeta BIDS</translation></message>
<message><source>Give at most %1.</source><translation>Indique a lo sumo %1.</translation></message>
<message><source>Give both edges the same value.</source><translation>Dé el mismo valor a ambos bordes.</translation></message>
<message><source>Give both.</source><translation>Indique ambos.</translation></message>
<message><source>Give each recording once.</source><translation>Indique cada grabación una sola vez.</translation></message>
<message><source>Give each subject both, or add %1 to take all the files as one subject's.</source><translation>Dé ambos a cada sujeto, o use %1 para tomar todos los archivos como de un solo sujeto.</translation></message>
<message><source>Give fewer values.</source><translation>Indique menos valores.</translation></message>
<message><source>Give files, or a BIDS folder.</source><translation>Indique archivos, o una carpeta BIDS.</translation></message>
<message><source>Give it 1 to %1.</source><translation>Dele de 1 a %1.</translation></message>
<message><source>Give it a port of its own.</source><translation>Dele un puerto propio.</translation></message>
<message><source>Give it a whole number above 0 in the column code of the run's events.tsv.</source><translation>Dele un número entero mayor que 0 en la columna code del events.tsv de la serie.</translation></message>
<message><source>Give it another under codes in the rig file.</source><translation>Dele otro bajo codes en el archivo de equipo.</translation></message>
<message><source>Give it in %1.</source><translation>Indíquelo en %1.</translation></message>
<message><source>Give it in seconds, or as n/a.</source><translation>Indíquelo en segundos, o como n/a.</translation></message>
<message><source>Give it with %1, or as sfreq in a rig file.</source><translation>Indíquelo con %1, o como sfreq en un archivo de equipo.</translation></message>
<message><source>Give mat or dat, or leave it out for both.</source><translation>Indique mat o dat, u omítalo para ambos.</translation></message>
<message><source>Give one as in brainflow:muse_2.</source><translation>Indique una como en brainflow:muse_2.</translation></message>
<message><source>Give one character, or one of: %1.</source><translation>Indique un carácter, o una de estas: %1.</translation></message>
<message><source>Give one for all, or one for each.</source><translation>Indique uno para todas, o uno para cada una.</translation></message>
<message><source>Give one for each word of Sequence, one for all of them, or one for each code to %1.</source><translation>Indique uno por cada palabra de Sequence, uno para todas, o uno por cada código hasta %1.</translation></message>
<message><source>Give one name for each.</source><translation>Dé un nombre a cada una.</translation></message>
<message><source>Give one of them: %1.</source><translation>Indique una de ellas: %L1.</translation></message>
<message><source>Give one with %1.</source><translation>Indique uno con %1.</translation></message>
<message><source>Give one's files, or add %1.</source><translation>Indique los archivos de uno, o use %1.</translation></message>
<message><source>Give one's folder, as in %1.</source><translation>Indique la carpeta de uno, como en %1.</translation></message>
<message><source>Give one.</source><translation>Indique uno.</translation></message>
<message><source>Give recordings and name the task's events, as in %1.</source><translation>Indique grabaciones y nombre los eventos de la tarea, como en %1.</translation></message>
<message><source>Give seconds, or [least, most].</source><translation>Indique segundos, o [mínimo, máximo].</translation></message>
<message><source>Give the budget once: %1.</source><translation>Indique el límite una sola vez: %1.</translation></message>
<message><source>Give the continuous recording</source><translation>Indique la grabación continua</translation></message>
<message><source>Give the count, then the values.</source><translation>Indique la cantidad, y luego los valores.</translation></message>
<message><source>Give the decoder a lower one, as in :band=%1-%2.</source><translation>Dé al decodificador una más baja, como en :band=%1-%2.</translation></message>
<message><source>Give the folder that the experiment was recorded into.</source><translation>Indique la carpeta en que se grabó el experimento.</translation></message>
<message><source>Give the lower edge first, and above 0 Hz.</source><translation>Indique primero el borde inferior, y mayor que 0 Hz.</translation></message>
<message><source>Give the lower edge first, and keep both below %1.</source><translation>Indique primero el borde inferior, y deje ambos por debajo de %1.</translation></message>
<message><source>Give the lower edge first.</source><translation>Indique primero el borde inferior.</translation></message>
<message><source>Give the name of a file to write.</source><translation>Indique el nombre de un archivo que escribir.</translation></message>
<message><source>Give the path of a TOML file, or one of: %1.</source><translation>Indique la ruta de un archivo TOML, o uno de estos: %1.</translation></message>
<message><source>Give the path of a recording or a rig file, or one of: %1.</source><translation>Indique la ruta de una grabación o de un archivo de equipo, o una de estas: %1.</translation></message>
<message><source>Give the path of the recording.</source><translation>Indique la ruta de la grabación.</translation></message>
<message><source>Give the rate in Hz with %1, as in %2.</source><translation>Indique el muestreo en Hz con %1, como en %2.</translation></message>
<message><source>Give the rate in Hz with %1.</source><translation>Indique el muestreo en Hz con %1.</translation></message>
<message><source>Give the recordings' files.</source><translation>Indique los archivos de las grabaciones.</translation></message>
<message><source>Give the sampling rate in Hz, above 0.</source><translation>Indique el muestreo en Hz, mayor que 0.</translation></message>
<message><source>Give the size, then the values.</source><translation>Indique el tamaño, y luego los valores.</translation></message>
<message><source>Give two or more.</source><translation>Indique dos o más.</translation></message>
<message><source>Grass and DT9816, 6 channels, with a microphone</source><translation>Grass y DT9816, 6 canales, con micrófono</translation></message>
<message><source>Group: %1</source><translation>Grupo: %1</translation></message>
<message><source>Guarded at %1 false an hour; prompting %2 of the time.</source><translation>Guarded at %1 false an hour; prompting %2 of the time.</translation></message>
<message><source>Have the source send less.</source><translation>Haga que la fuente envíe menos.</translation></message>
<message><source>Held out: %1.</source><translation>Held out: %1.</translation></message>
<message><source>Here %1 is the guard's budget, so it needs %2.</source><translation>Aquí %1 es el límite de la guardia, así que necesita %2.</translation></message>
<message><source>Here there are: %1.</source><translation>Aquí hay: %L1.</translation></message>
<message><source>How far each channel's partners differ between the classes, in standard deviations of the permutations.</source><translation>Cuánto difieren entre las clases los compañeros de cada canal, en desviaciones estándar de las permutaciones.</translation></message>
<message><source>Hz, %1 to %2 s</source><translation>Hz, %1 to %2 s</translation></message>
<message><source>ICA finds the eyes from %1 good channels or more, with a frontal one such as Fp1 or F3 among them.</source><translation>ICA encuentra los ojos con %1 canales buenos o más, entre ellos uno frontal como Fp1 o F3.</translation></message>
<message><source>ICA needs %1 s of epochs, and there are %2 s.</source><translation>ICA necesita %1 s de épocas, y hay %2 s.</translation></message>
<message><source>ICA needs channels that differ, and these are alike.</source><translation>ICA necesita canales que difieran, y estos son iguales.</translation></message>
<message><source>If %1 is misspelt, save the file as UTF-8.</source><translation>Si %1 está mal escrito, guarde el archivo como UTF-8.</translation></message>
<message><source>If its labels look wrong, save it as UTF-8.</source><translation>Si sus etiquetas se ven mal, guárdelo como UTF-8.</translation></message>
<message><source>If its sender did not mean that, its clock is wrong.</source><translation>Si su emisor no quiso eso, su reloj está mal.</translation></message>
<message><source>If that column is a signal, give it a channel's name and a unit, as in 'Aux (µV)'.</source><translation>Si esa columna es una señal, dele un nombre de canal y una unidad, como en 'Aux (µV)'.</translation></message>
<message><source>If that is EEG, name it in %1.</source><translation>Si eso es EEG, nómbrelo en %1.</translation></message>
<message><source>If that is wrong, give %1.</source><translation>Si eso está mal, indique %1.</translation></message>
<message><source>If that is wrong, set unit in a rig file.</source><translation>Si eso está mal, ponga unit en un archivo de equipo.</translation></message>
<message><source>If the cap is wired otherwise, set `serials` in the rig.</source><translation>Si el gorro está cableado de otro modo, indique los números de serie en el equipo.</translation></message>
<message><source>If the sender's clock was set there, later events may be misplaced.</source><translation>Si allí se puso en hora el reloj del emisor, los eventos posteriores pueden estar desplazados.</translation></message>
<message><source>In a path, write / in place of \, or put the path in single quotes.</source><translation>En una ruta, escriba / en lugar de \, o ponga la ruta entre comillas simples.</translation></message>
<message><source>In phase: %1 (label %2)</source><translation>En fase: %1 (etiqueta %2)</translation></message>
<message><source>In real rest it may fire several times as often as the budget allows.</source><translation>En reposo real puede activarse varias veces más de lo que permite el límite.</translation></message>
<message><source>In some subjects no</source><translation>In some subjects no</translation></message>
<message><source>In some subjects no run holds two classes, so p shows that the runs differ, and not why.</source><translation>En algunos sujetos ninguna serie tiene dos clases, así que p muestra que las series difieren, y no por qué.</translation></message>
<message><source>Input should be %1</source><translation>Debe ser %1</translation></message>
<message><source>Input should be %1 or %2</source><translation>Debe ser %1 o %2</translation></message>
<message><source>Input should be a finite number</source><translation>Debe ser un número finito</translation></message>
<message><source>Input should be a valid %1</source><translation>Debe ser un valor de tipo %1</translation></message>
<message><source>Input should be greater than %1</source><translation>Debe ser mayor que %1</translation></message>
<message><source>Input should be greater than or equal to %1</source><translation>Debe ser como mínimo %1</translation></message>
<message><source>Input should be less than %1</source><translation>Debe ser menor que %1</translation></message>
<message><source>Input should be less than or equal to %1</source><translation>Debe ser como máximo %1</translation></message>
<message><source>Install %1 with pip, or export it as EDF</source><translation>Instale %1 con pip, o expórtelo como EDF</translation></message>
<message><source>Install Data Translation's Data Acquisition Omni software with the DT9816's driver, or set `library_folder` in a rig file.</source><translation>Instale el software Data Acquisition Omni de Data Translation con el controlador del DT9816, o ponga `library_folder` en un archivo de equipo.</translation></message>
<message><source>Install g.tec's driver again.</source><translation>Instale de nuevo el controlador de g.tec.</translation></message>
<message><source>Install g.tec's driver and its %1-bit C API, or set `library` in a rig file.</source><translation>Instale el controlador de g.tec y su API de C de %1 bits, o ponga `library` en un archivo de equipo.</translation></message>
<message><source>Install it with %1, or with conda install -c conda-forge liblsl, or set PYLSL_LIB to a copy from github.com/sccn/liblsl/releases.</source><translation>Instálela con %1, o con conda install -c conda-forge liblsl, o apunte PYLSL_LIB a una copia de github.com/sccn/liblsl/releases.</translation></message>
<message><source>Install it with: %1</source><translation>Instálelo con: %1</translation></message>
<message><source>Install it with: pip install %1</source><translation>Instálelo con: pip install %1</translation></message>
<message><source>Install it: brew install libusb</source><translation>Instálela: brew install libusb</translation></message>
<message><source>Install phasewell[%1] with pip, or export it as EDF</source><translation>Instale phasewell[%1] con pip, o expórtelo como EDF</translation></message>
<message><source>Install that again.</source><translation>Instálelo de nuevo.</translation></message>
<message><source>Is a directory</source><translation>es una carpeta</translation></message>
<message><source>Is a quote or a bracket left open?</source><translation>¿Quedó abierta una comilla o un corchete?</translation></message>
<message><source>Is it plugged in?</source><translation>¿Está conectado?</translation></message>
<message><source>It belongs to: %1.</source><translation>Pertenece a: %1.</translation></message>
<message><source>It comes with sounddevice, but did not load (%1).</source><translation>Viene con sounddevice, pero no se cargó (%1).</translation></message>
<message><source>It describes and does not test: noise alone gives differences.</source><translation>Describe y no prueba: el solo ruido da diferencias.</translation></message>
<message><source>It failed unexpectedly: %1.</source><translation>Falló de forma inesperada: %1.</translation></message>
<message><source>It got: %1</source><translation>Recibió: %1</translation></message>
<message><source>It has %1 channels, and prefers %2 Hz.</source><translation>Tiene %1 canales, y prefiere %2 Hz.</translation></message>
<message><source>It has seen under 30 s of rest without cues.</source><translation>Ha visto menos de 30 s de reposo sin indicaciones.</translation></message>
<message><source>It has: %1.</source><translation>Tiene: %L1.</translation></message>
<message><source>It is given above already.</source><translation>Ya se dio más arriba.</translation></message>
<message><source>It is installed.</source><translation>Está instalado.</translation></message>
<message><source>It is open already.</source><translation>Ya está abierta.</translation></message>
<message><source>It is taken once it appears.</source><translation>Se tomará cuando aparezca.</translation></message>
<message><source>It is the same on every input, so view it with %1.</source><translation>Es la misma en todas las entradas, así que véala con %1.</translation></message>
<message><source>It listens from now, for %1 s.</source><translation>Escucha desde ahora, durante %1 s.</translation></message>
<message><source>It made no choice in %1, which count as misses.</source><translation>No eligió en %1, que cuentan como fallos.</translation></message>
<message><source>It may be reading the eyes, which %1 keeps out.</source><translation>Puede estar leyendo los ojos, que %1 deja fuera.</translation></message>
<message><source>It needs at least one name.</source><translation>Necesita al menos un nombre.</translation></message>
<message><source>It opens up to its last whole sample, at %1 s.</source><translation>Se abre hasta su última muestra entera, a los %1 s.</translation></message>
<message><source>It opens up to its last whole sample.</source><translation>Se abre hasta su última muestra entera.</translation></message>
<message><source>It takes %1 subjects for that p to reach %2.</source><translation>Hacen falta %1 sujetos para que esa p llegue a %2.</translation></message>
<message><source>It takes %1 subjects to reach %2.</source><translation>Hacen falta %1 sujetos para llegar a %2.</translation></message>
<message><source>It takes 9600.</source><translation>Usa 9600.</translation></message>
<message><source>It takes a number such as 2 or 0.5, or max</source><translation>Admite un número como 2 o 0.5, o max</translation></message>
<message><source>It was unplugged, or its buffer overran.</source><translation>Se desconectó, o su búfer se desbordó.</translation></message>
<message><source>Its boards: %1.</source><translation>Sus placas: %L1.</translation></message>
<message><source>Its markers are placed by their arrival, to about a second.</source><translation>Sus marcadores se ubican por su llegada, con un error de cerca de un segundo.</translation></message>
<message><source>Its markers cannot be placed, and are left out (%1).</source><translation>Sus marcadores no se pueden ubicar, y se omiten (%1).</translation></message>
<message><source>Its source is dt9816.</source><translation>Su fuente es dt9816.</translation></message>
<message><source>Its source is gusbamp.</source><translation>Su fuente es gusbamp.</translation></message>
<message><source>Its time stamps have no unit, and suggest %1 Hz.</source><translation>Sus marcas de tiempo no tienen unidad, y sugieren %1 Hz.</translation></message>
<message><source>Its values may be millivolts that are labelled as microvolts</source><translation>Sus valores pueden ser milivoltios etiquetados como microvoltios</translation></message>
<message><source>Its values may be raw counts, or microvolts that are labelled as millivolts or volts</source><translation>Sus valores pueden ser cuentas del convertidor, o microvoltios etiquetados como milivoltios o voltios</translation></message>
<message><source>Its values may be volts that are labelled as microvolts</source><translation>Sus valores pueden ser voltios etiquetados como microvoltios</translation></message>
<message><source>Its variables are: %1.</source><translation>Sus variables son: %1.</translation></message>
<message><source>Join SYNC OUT of %1 to its SYNC IN, or set `master` to the unit that has that end.</source><translation>Una SYNC OUT de %1 con su SYNC IN, o ponga en `master` la unidad que tiene ese extremo.</translation></message>
<message><source>Join its values.</source><translation>Junte sus valores.</translation></message>
<message><source>Join the port's group, usually dialout, and log in again.</source><translation>Únase al grupo del puerto, normalmente dialout, y vuelva a iniciar sesión.</translation></message>
<message><source>Keep one of the two.</source><translation>Deje uno de los dos.</translation></message>
<message><source>Key presses need a desktop and pynput (%1).</source><translation>Pulsar teclas requiere un escritorio y pynput (%1).</translation></message>
<message><source>Key presses need an X11 desktop, and there is none: %1</source><translation>Pulsar teclas requiere un escritorio X11, y no hay ninguno: %1</translation></message>
<message><source>LSL needs the liblsl library, which did not load.</source><translation>LSL necesita la biblioteca liblsl, que no se cargó.</translation></message>
<message><source>LSL stream %1</source><translation>flujo LSL %1</translation></message>
<message><source>LSL streams</source><translation>Flujos LSL</translation></message>
<message><source>Leave one out.</source><translation>Omita uno.</translation></message>
<message><source>Leave out %1.</source><translation>Omita %1.</translation></message>
<message><source>Leaving a subject out needs two subjects or more, and all files are of one.</source><translation>Dejar fuera a un sujeto requiere dos sujetos o más, y todos los archivos son de uno.</translation></message>
<message><source>Left out</source><translation>Left out</translation></message>
<message><source>Left out while flat or NaN: %1.</source><translation>Excluidos mientras estuvieron planos o sin valor: %1.</translation></message>
<message><source>Left out.</source><translation>Excluido.</translation></message>
<message><source>Lengthen %1, or lower %2.</source><translation>Alargue %1, o baje %2.</translation></message>
<message><source>Lengthen or widen one.</source><translation>Alargue la una o ensanche la otra.</translation></message>
<message><source>Look in the Device Manager.</source><translation>Mire en el Administrador de dispositivos.</translation></message>
<message><source>Lower %1.</source><translation>Baje %1.</translation></message>
<message><source>M-Audio MobilePre with no firmware yet.</source><translation>M-Audio MobilePre aún sin firmware.</translation></message>
<message><source>Make it.</source><translation>Créela.</translation></message>
<message><source>Make room, choose another disk, or keep less with %1 or %2.</source><translation>Libere espacio, elija otro disco, o guarde menos con %1 o %2.</translation></message>
<message><source>Make room, or choose another disk.</source><translation>Libere espacio, o elija otro disco.</translation></message>
<message><source>Make room, or choose another folder.</source><translation>Libere espacio, o elija otra carpeta.</translation></message>
<message><source>Make them agree.</source><translation>Haga que coincidan.</translation></message>
<message><source>Map fewer channels or frequencies.</source><translation>Trace menos canales o frecuencias.</translation></message>
<message><source>Map them apart.</source><translation>Trácelos por separado.</translation></message>
<message><source>Mapped the epochs of %1.</source><translation>Se trazaron las épocas de %1.</translation></message>
<message><source>Mapping</source><translation>Trazando los mapas</translation></message>
<message><source>Maps and models leave them out.</source><translation>Los mapas y los modelos los excluyen.</translation></message>
<message><source>Maps compare channels, and there is only %1.</source><translation>Los mapas comparan canales, y solo hay %1.</translation></message>
<message><source>Maps take up to %1 classes, not %2.</source><translation>Los mapas admiten hasta %1 clases, no %2.</translation></message>
<message><source>Marked bad: %1.</source><translation>Marcados como malos: %1.</translation></message>
<message><source>Marker Channel</source><translation>Marker Channel</translation></message>
<message><source>Mean and standard error, less the mean of the %1 s before the event (or before an epoch that starts later).</source><translation>Media y error estándar, menos la media de los %1 s previos al evento (o previos a una época que empieza después).</translation></message>
<message><source>Mend that, or go on without it: in the user's window, or with %1.</source><translation>Corrija eso, o siga sin ello: en la ventana del usuario, o con %1.</translation></message>
<message><source>Mend the electrodes, or calibrate without them.</source><translation>Corrija los electrodos, o calibre sin ellos.</translation></message>
<message><source>Mix the classes within a run.</source><translation>Mezcle las clases dentro de una serie.</translation></message>
<message><source>NaN or infinite samples are written as zeros: %1.</source><translation>Las muestras NaN o infinitas se escriben como ceros: %1.</translation></message>
<message><source>Name a BrainFlow board.</source><translation>Nombre una placa de BrainFlow.</translation></message>
<message><source>Name a sound file inside it.</source><translation>Nombre un archivo de sonido dentro de ella.</translation></message>
<message><source>Name channels with %1.</source><translation>Nombre los canales con %1.</translation></message>
<message><source>Name each one once.</source><translation>Nombre cada uno una sola vez.</translation></message>
<message><source>Name every column if that is wrong.</source><translation>Si eso está mal, nombre todas las columnas.</translation></message>
<message><source>Name fewer.</source><translation>Nombre menos.</translation></message>
<message><source>Name it once.</source><translation>Nómbrelo una sola vez.</translation></message>
<message><source>Name one, as in lsl:NAME; set type, source_id or host in a rig file; or stop the others.</source><translation>Nombre uno, como en lsl:NOMBRE; ponga type, source_id o host en un archivo de equipo; o detenga los demás.</translation></message>
<message><source>Name only the task's events with %1, or add %2.</source><translation>Nombre solo los eventos de la tarea con %1, o añada %2.</translation></message>
<message><source>Name the EEG stream; marker streams are taken along with it.</source><translation>Nombre el flujo de EEG; los flujos de marcadores se toman junto con él.</translation></message>
<message><source>Name the classes, as in %1.</source><translation>Nombre las clases, como en %1.</translation></message>
<message><source>Name the columns in its first row.</source><translation>Nombre las columnas en su primera fila.</translation></message>
<message><source>Name the list that has the items.</source><translation>Nombre la lista que tiene los elementos.</translation></message>
<message><source>Name the ones to use in `serials`.</source><translation>Nombre los que usar en `serials`.</translation></message>
<message><source>Name the ones to use with %1.</source><translation>Nombre los que usar con %1.</translation></message>
<message><source>Name the serial port of %1, as in %2:%3.</source><translation>Nombre el puerto serie para %L1, como en %2:%3.</translation></message>
<message><source>Name them in a rig file's [montage].</source><translation>Nómbrelos en los electrodos de un equipo.</translation></message>
<message><source>Name them with %1.</source><translation>Nómbrelas con %1.</translation></message>
<message><source>Name two, or pool events as in A+B,C.</source><translation>Nombre dos, o junte eventos como en A+B,C.</translation></message>
<message><source>Nested too deeply.</source><translation>Tiene demasiados niveles.</translation></message>
<message><source>Neuroscan or ANT</source><translation>Neuroscan o ANT</translation></message>
<message><source>Neurospec MMBT-S</source><translation>Neurospec MMBT-S</translation></message>
<message><source>New Segment</source><translation>New Segment</translation></message>
<message><source>No DT9816 was found whose name starts with %1.</source><translation>No se encontró ningún DT9816 cuyo nombre empiece por %1.</translation></message>
<message><source>No LSL marker stream is called %1 yet.</source><translation>Aún no hay ningún flujo LSL de marcadores llamado %1.</translation></message>
<message><source>No OpenBCI Cyton answers on the serial port %1.</source><translation>Ningún OpenBCI Cyton responde en el puerto serie %1.</translation></message>
<message><source>No channel is known to be %1.</source><translation>No se sabe de ningún canal que sea %1.</translation></message>
<message><source>No contrast was tested.</source><translation>No se probó ningún contraste.</translation></message>
<message><source>No data</source><translation>Sin datos</translation></message>
<message><source>No epoch of %1 can be used in %2.</source><translation>No se puede usar ninguna época de %1 en %2.</translation></message>
<message><source>No epoch of %1 lies whole within %2.</source><translation>Ninguna época de %1 queda entera dentro de %2.</translation></message>
<message><source>No epoch of %1 was scored, so that proves little.</source><translation>No se evaluó ninguna época de %1, así que eso prueba poco.</translation></message>
<message><source>No file could be saved.</source><translation>No se pudo guardar ningún archivo.</translation></message>
<message><source>No file's name holds %1, as %2@%3 asks.</source><translation>Ningún nombre de archivo contiene %1, como pide %2@%3.</translation></message>
<message><source>No g.USBamp was found by %1.</source><translation>No se encontró ningún g.USBamp con %1.</translation></message>
<message><source>No held-out epoch was usable.</source><translation>Ninguna época de prueba era utilizable.</translation></message>
<message><source>No lasting group</source><translation>Sin grupo estable</translation></message>
<message><source>No recording has enough epochs of both %1 (%2) and %3 (%4) to compare.</source><translation>Ninguna grabación tiene suficientes épocas de %1 (%2) y de %3 (%4) para comparar.</translation></message>
<message><source>No recording was named.</source><translation>No se indicó ninguna grabación.</translation></message>
<message><source>No run holds two classes, so p shows that the runs differ, and not why.</source><translation>Ninguna serie tiene dos clases, así que p muestra que las series difieren, y no por qué.</translation></message>
<message><source>No serial port looks like an OpenBCI Cyton's dongle.</source><translation>Ningún puerto serie parece el adaptador de un OpenBCI Cyton.</translation></message>
<message><source>No signal from %1 (%2).</source><translation>No llega señal de %L1 (%L2).</translation></message>
<message><source>No signal from %1.</source><translation>No llega señal de %L1.</translation></message>
<message><source>No space left on device</source><translation>no queda espacio en el disco</translation></message>
<message><source>No subject could be mapped.</source><translation>No se pudo trazar ningún sujeto.</translation></message>
<message><source>No such file or directory</source><translation>no existe el archivo o la carpeta</translation></message>
<message><source>No switch could be trained.</source><translation>No se pudo entrenar ningún interruptor.</translation></message>
<message><source>No threshold can promise none at all.</source><translation>Ningún umbral puede prometer que no haya ninguna.</translation></message>
<message><source>No trial can go into the .mat layout: %1.</source><translation>Ningún ensayo puede ir al formato .mat: %1.</translation></message>
<message><source>No trial of this run can be repeated now.</source><translation>Ahora no se puede repetir ningún ensayo de esta serie.</translation></message>
<message><source>Not Used</source><translation>Not Used</translation></message>
<message><source>Not a count.</source><translation>No es una cantidad.</translation></message>
<message><source>Not a directory</source><translation>no es una carpeta</translation></message>
<message><source>Nothing was kept.</source><translation>No se guardó nada.</translation></message>
<message><source>Of %1 pairs, %2 differ after Holm's correction.</source><translation>De %1 pares, %2 difieren tras la corrección de Holm.</translation></message>
<message><source>Of more than %1 channels, those that differ most are shown; %2 chooses others.</source><translation>De más de %1 canales, se muestran los que más difieren; %2 elige otros.</translation></message>
<message><source>On Debian and Ubuntu, install libportaudio2.</source><translation>En Debian y Ubuntu, instale libportaudio2.</translation></message>
<message><source>On Debian and Ubuntu, install libusb-1.0-0.</source><translation>En Debian y Ubuntu, instale libusb-1.0-0.</translation></message>
<message><source>On Linux, install madfuload.</source><translation>En Linux, instale madfuload.</translation></message>
<message><source>On Windows, its driver has to be WinUSB.</source><translation>En Windows, su controlador debe ser WinUSB.</translation></message>
<message><source>On this system they come with the Python packages.</source><translation>En este sistema vienen con los paquetes de Python.</translation></message>
<message><source>One channel's cells of the maps above.</source><translation>Las celdas de un canal de los mapas anteriores.</translation></message>
<message><source>One frequency cannot span a band.</source><translation>Una sola frecuencia no puede abarcar una banda.</translation></message>
<message><source>Only a replay can seek, and not while it is being recorded.</source><translation>Solo una reproducción puede saltar, y no mientras se graba.</translation></message>
<message><source>Only a replay that is paced can change its speed, to one above 0.</source><translation>Solo una reproducción con ritmo puede cambiar su velocidad, a una mayor que 0.</translation></message>
<message><source>Only the low %1 bits of the codes in %2 fit.</source><translation>Solo caben los %1 bits bajos de los códigos de %2.</translation></message>
<message><source>Open it again.</source><translation>Ábralo de nuevo.</translation></message>
<message><source>Open the file beside it that ends in _EEG.mat.</source><translation>Abra el archivo vecino que termina en _EEG.mat.</translation></message>
<message><source>Open the recording that it annotates.</source><translation>Abra la grabación a la que anota.</translation></message>
<message><source>Open the run again.</source><translation>Abra la serie de nuevo.</translation></message>
<message><source>OpenBCI Cyton and Daisy</source><translation>OpenBCI Cyton y Daisy</translation></message>
<message><source>OpenBCI Cyton, 8 channels at 250 Hz</source><translation>OpenBCI Cyton, 8 canales a 250 Hz</translation></message>
<message><source>Opening %1</source><translation>Abriendo %1</translation></message>
<message><source>Opening %1 needs a temporary file, and writing it failed: %2.</source><translation>Abrir %1 requiere un archivo temporal, y no se pudo escribir: %L2.</translation></message>
<message><source>Opening the runs</source><translation>Abriendo las series</translation></message>
<message><source>Or give %1 and %2.</source><translation>O indique %1 y %2.</translation></message>
<message><source>Or join features (%1) and a classifier (%2), as in logvar+lda.</source><translation>O junte características (%1) y un clasificador (%2), como en logvar+lda.</translation></message>
<message><source>Other recordings can be converted, one at a time.</source><translation>Las demás grabaciones se pueden convertir, una por una.</translation></message>
<message><source>Pairs of the classes %1, and then all of them.</source><translation>Pairs of the classes %1, and then all of them.</translation></message>
<message><source>Permission denied</source><translation>permiso denegado</translation></message>
<message><source>Permutation test</source><translation>Prueba de permutaciones</translation></message>
<message><source>Phase is compared between channels, and only one is usable.</source><translation>La fase se compara entre canales, y solo uno es utilizable.</translation></message>
<message><source>Phasewell %1</source><translation>Phasewell %1</translation></message>
<message><source>Phasewell failed unexpectedly: %1.</source><translation>Phasewell falló de forma inesperada: %1.</translation></message>
<message><source>Phasewell leaves them out of analyses, and other programs must be told.</source><translation>Phasewell los excluye de los análisis, y a otros programas hay que indicárselo.</translation></message>
<message><source>Phasewell reads EDF, BDF, BrainVision, EEGLAB, FIF, XDF, BCI2000 and MATLAB files, and text tables with a row per sample and a column per channel.</source><translation>Phasewell lee archivos EDF, BDF, BrainVision, EEGLAB, FIF, XDF, BCI2000 y MATLAB, y tablas de texto con una fila por muestra y una columna por canal.</translation></message>
<message><source>Plug it in again.</source><translation>Vuelva a conectarla.</translation></message>
<message><source>Plug it in to use one.</source><translation>Conéctelo para usar uno.</translation></message>
<message><source>Plug it in, and check that the Open Layers control panel lists it.</source><translation>Conéctelo, y compruebe que aparece en el panel de control de Open Layers.</translation></message>
<message><source>Plug it in, check the port, and close any program that uses it.</source><translation>Conéctela, revise el puerto, y cierre cualquier programa que lo use.</translation></message>
<message><source>Plug it in.</source><translation>Conéctelo.</translation></message>
<message><source>Plug one in and check that the system lists it.</source><translation>Conecte uno y compruebe que el sistema lo muestra.</translation></message>
<message><source>Plug the device in, or name another.</source><translation>Conecte el dispositivo, o nombre otro.</translation></message>
<message><source>Plug the dongle in again.</source><translation>Vuelva a conectar el adaptador.</translation></message>
<message><source>PostSequenceDuration grows to the rest's %1 s.</source><translation>PostSequenceDuration crece hasta los %1 s del reposo.</translation></message>
<message><source>Power differs in %1 of %2 cells, at a false-discovery rate of %3.</source><translation>La potencia difiere en %1 de %2 celdas, con una tasa de falsos descubrimientos de %3.</translation></message>
<message><source>PreSequenceDuration grows from %1 s to %2 s, the sum of FocusOnDuration and StimulusDuration.</source><translation>PreSequenceDuration crece de %1 s a %2 s, la suma de FocusOnDuration y StimulusDuration.</translation></message>
<message><source>Precision is lost in %1 bits: %2.</source><translation>Se pierde precisión con %1 bits: %L2.</translation></message>
<message><source>Predictions by %1: %2, %3 of them unusable.</source><translation>Predicciones de %1: %2, de ellas %3 inservibles.</translation></message>
<message><source>Processing fell behind and skipped %1 samples; a recording keeps them.</source><translation>El proceso se atrasó y omitió %1 muestras; una grabación las conserva.</translation></message>
<message><source>PronounceSwitch is that of its first trial.</source><translation>PronounceSwitch es el de su primer ensayo.</translation></message>
<message><source>Put it there, or correct the name.</source><translation>Póngalo allí, o corrija el nombre.</translation></message>
<message><source>Put its header, %1, beside it.</source><translation>Ponga su cabecera, %1, junto a él.</translation></message>
<message><source>Put libusb-1.0.dll on PATH.</source><translation>Ponga libusb-1.0.dll en el PATH.</translation></message>
<message><source>Put text in quotes.</source><translation>Ponga el texto entre comillas.</translation></message>
<message><source>Put that file in the same folder.</source><translation>Ponga ese archivo en la misma carpeta.</translation></message>
<message><source>Python %1, %2-bit</source><translation>Python %1, %2-bit</translation></message>
<message><source>Raise %1, or leave those out with %2.</source><translation>Suba %1, o excluya esos con %2.</translation></message>
<message><source>Raise the band or take fewer cycles.</source><translation>Suba la banda o use menos ciclos.</translation></message>
<message><source>Raise the band, or take fewer cycles or channels.</source><translation>Suba la banda, o use menos ciclos o canales.</translation></message>
<message><source>Raw USB for the g.USBamp needs libusb 1.0.</source><translation>El USB directo para el g.USBamp necesita libusb 1.0.</translation></message>
<message><source>Read-only file system</source><translation>el disco es de solo lectura</translation></message>
<message><source>Reading %1</source><translation>Leyendo %1</translation></message>
<message><source>Record attempts and rest by turns in one run, as the protocol switch-calibration does.</source><translation>Grabe intentos y reposo por turnos en una misma serie, como hace el protocolo switch-calibration.</translation></message>
<message><source>Record it again, or export one channel if its channels cancel.</source><translation>Grábelo de nuevo, o exporte un solo canal si sus canales se cancelan.</translation></message>
<message><source>Record more trials, with a few seconds of rest between them.</source><translation>Grabe más ensayos, con unos segundos de reposo entre ellos.</translation></message>
<message><source>Record some minutes of sitting, reading or talking, and add them with %1.</source><translation>Grabe unos minutos de estar sentado, leer o conversar, y añádalos con %1.</translation></message>
<message><source>Recorded %1 runs in %2.</source><translation>Recorded %1 runs in %2.</translation></message>
<message><source>Recorded %1.</source><translation>Recorded %1.</translation></message>
<message><source>Recording has stopped.</source><translation>La grabación se detuvo.</translation></message>
<message><source>Red means greater %1 in %2, and blue in %3.</source><translation>El rojo indica mayor %L1 en %2, y el azul en %3.</translation></message>
<message><source>Red means more power in %1, and blue in %2.</source><translation>El rojo indica más potencia en %1, y el azul en %2.</translation></message>
<message><source>Reinstall it with:</source><translation>Reinstálela con:</translation></message>
<message><source>Reinstall the package that it names.</source><translation>Reinstale el paquete que menciona.</translation></message>
<message><source>Rejected beyond %1 µV: %2, most often for %3.</source><translation>Rechazadas por superar %1 µV: %2, sobre todo por %3.</translation></message>
<message><source>Remove it.</source><translation>Quítelo.</translation></message>
<message><source>Remove the fence lines that came with a copied example.</source><translation>Quite las líneas de acentos graves que vinieron con un ejemplo copiado.</translation></message>
<message><source>Replay a recording of the same task.</source><translation>Reproduzca una grabación de la misma tarea.</translation></message>
<message><source>Replay the recording, to see why.</source><translation>Reproduzca la grabación, para ver por qué.</translation></message>
<message><source>RestDuration shrinks to PostSequenceDuration, %1 s.</source><translation>RestDuration se reduce a PostSequenceDuration, %1 s.</translation></message>
<message><source>Restore the sender's settings, or start again.</source><translation>Restaure los ajustes del emisor, o empiece de nuevo.</translation></message>
<message><source>Resultant length</source><translation>Longitud resultante</translation></message>
<message><source>Resume it as it was begun.</source><translation>Reanúdela como se empezó.</translation></message>
<message><source>Resume it with the source that it had.</source><translation>Reanúdela con la fuente que tenía.</translation></message>
<message><source>Ringed dots are significant across subjects, allowing for the whole search.</source><translation>Los puntos con anillo son significativos entre sujetos, teniendo en cuenta toda la búsqueda.</translation></message>
<message><source>Ringed dots are significant, allowing for the whole search.</source><translation>Los puntos con anillo son significativos, teniendo en cuenta toda la búsqueda.</translation></message>
<message><source>Ringed dots pass false-discovery control over all the dots.</source><translation>Los puntos con anillo pasan el control de falsos descubrimientos entre todos los puntos.</translation></message>
<message><source>Run %1 is not under way, so it cannot be skipped.</source><translation>La serie %1 no está en curso, así que no se puede saltar.</translation></message>
<message><source>Run %1 of %2, trial %3</source><translation>Serie %1 de %2, ensayo %3</translation></message>
<message><source>Run alone</source><translation>Run alone</translation></message>
<message><source>Sample Index</source><translation>Sample Index</translation></message>
<message><source>Samples are kept, and timed by their arrival, so markers may be off by the link's delay.</source><translation>Las muestras se conservan, y se fechan por su llegada, así que los marcadores pueden desviarse por el retardo del enlace.</translation></message>
<message><source>Save a whole number for every sample, or the sample of each label in a variable called pos.</source><translation>Guarde un número entero por muestra, o la muestra de cada etiqueta en una variable llamada pos.</translation></message>
<message><source>Save it as UTF-8.</source><translation>Guárdelo como UTF-8.</translation></message>
<message><source>Save it in parts, or as EDF.</source><translation>Guárdelo por partes, o como EDF.</translation></message>
<message><source>Save one matrix of channels by samples, and fs.</source><translation>Guarde una matriz de canales por muestras, y fs.</translation></message>
<message><source>Save the file again with no thousands separators and a point before the decimals.</source><translation>Guarde el archivo de nuevo sin separadores de miles y con punto decimal.</translation></message>
<message><source>Save the file again with semicolons between columns, or name every column.</source><translation>Guarde el archivo de nuevo con punto y coma entre columnas, o nombre todas las columnas.</translation></message>
<message><source>Save them apart.</source><translation>Guárdelos aparte.</translation></message>
<message><source>Saved %1 as %2: %3 channels, %4 samples at %5 Hz, %6 events.</source><translation>Saved %1 as %2: %3 channels, %4 samples at %5 Hz, %6 events.</translation></message>
<message><source>Saved %1 as %2: %3 channels, %4 simulated samples at %5 Hz, %6 events.</source><translation>Saved %1 as %2: %3 channels, %4 simulated samples at %5 Hz, %6 events.</translation></message>
<message><source>Saved %1 run of subject %2 in %3, as %4.</source><translation>Saved %1 run of subject %2 in %3, as %4.</translation></message>
<message><source>Saved %1 runs of subject %2 in %3, as %4.</source><translation>Saved %1 runs of subject %2 in %3, as %4.</translation></message>
<message><source>Saved %1 simulated run of subject %2 in %3, as %4.</source><translation>Saved %1 simulated run of subject %2 in %3, as %4.</translation></message>
<message><source>Saved %1 simulated runs of subject %2 in %3, as %4.</source><translation>Saved %1 simulated runs of subject %2 in %3, as %4.</translation></message>
<message><source>Saved %1.</source><translation>Se guardó %1.</translation></message>
<message><source>Saved %1: %2.</source><translation>Saved %1: %2.</translation></message>
<message><source>Saved a picture of the console as %1.</source><translation>Saved a picture of the console as %1.</translation></message>
<message><source>Saving these clusters takes %1 GB while it runs, and %2 GB are free.</source><translation>Guardar estos grupos ocupa %1 GB mientras se hace, y hay %2 GB libres.</translation></message>
<message><source>Say how long the task lasts after each, as in %1.</source><translation>Diga cuánto dura la tarea tras cada uno, como en %1.</translation></message>
<message><source>Say just json.</source><translation>Diga solo json.</translation></message>
<message><source>Say what to make: %1.</source><translation>Diga qué hacer: %1.</translation></message>
<message><source>Say which seconds around each to use, as in %1.</source><translation>Diga qué segundos usar alrededor de cada uno, como en %1.</translation></message>
<message><source>Scoring</source><translation>Evaluando</translation></message>
<message><source>Scoring the switch</source><translation>Evaluando el interruptor</translation></message>
<message><source>Select the amplifier's stream when recording.</source><translation>Seleccione el flujo del amplificador al grabar.</translation></message>
<message><source>Separate several with commas</source><translation>Separe varios con comas</translation></message>
<message><source>Sequence and NumberOfSequences</source><translation>Sequence and NumberOfSequences</translation></message>
<message><source>Serial ports</source><translation>Puertos serie</translation></message>
<message><source>Set `gain` under [source.grass] in a rig file, or measure it with the source dt9816:calibrate=50, for a pulse of 50 µV.</source><translation>Ponga `gain` bajo [source.grass] en un archivo de equipo, o mídala con la fuente dt9816:calibrate=50, para un pulso de 50 µV.</translation></message>
<message><source>Set clock_counts = "samples" in the rig file.</source><translation>Ponga clock_counts = "samples" en el archivo del equipo.</translation></message>
<message><source>Set clock_counts = "scans" in the rig file.</source><translation>Ponga clock_counts = "scans" en el archivo del equipo.</translation></message>
<message><source>Set the board's switch to PC, check its battery, and bring it nearer.</source><translation>Ponga el selector de la placa en PC, revise su batería, y acérquela.</translation></message>
<message><source>Set the rig's [microphone].</source><translation>Ajuste el micrófono del equipo.</translation></message>
<message><source>Setting the threshold</source><translation>Fijando el umbral</translation></message>
<message><source>Shorten the one or lengthen the other.</source><translation>Acorte el uno o alargue el otro.</translation></message>
<message><source>Significant cells: %1 of %2, in %3.</source><translation>Celdas significativas: %1 de %2, en %L3.</translation></message>
<message><source>Significant cells: %1.</source><translation>Celdas significativas: %1.</translation></message>
<message><source>Simulated data.</source><translation>Datos simulados.</translation></message>
<message><source>Simulated signal, made by Phasewell.</source><translation>Simulated signal, made by Phasewell.</translation></message>
<message><source>Simulated subject</source><translation>Sujeto simulado</translation></message>
<message><source>Simulating a calibration run</source><translation>Simulando una serie de calibración</translation></message>
<message><source>Sleep could not be blocked.</source><translation>No se pudo impedir la suspensión.</translation></message>
<message><source>Some repeats have the same folds, and add nothing: %1 of %2 are distinct, in folds of %3.</source><translation>Algunas repeticiones tienen las mismas particiones, y no aportan nada: %1 de %2 son distintas, en particiones de %L3.</translation></message>
<message><source>Some tasks last over 4 s.</source><translation>Algunas tareas duran más de 4 s.</translation></message>
<message><source>Some trials have a suggested blink that nobody has reviewed.</source><translation>Algunos ensayos tienen un parpadeo sugerido que nadie ha revisado.</translation></message>
<message><source>Sound devices</source><translation>Dispositivos de sonido</translation></message>
<message><source>Sound needs the PortAudio library.</source><translation>El sonido necesita la biblioteca PortAudio.</translation></message>
<message><source>Spelled: %1</source><translation>Deletreado: %1</translation></message>
<message><source>Split it.</source><translation>Divídala.</translation></message>
<message><source>Spoken trials whose audio under sourcedata is missing, unreadable or too short (%1) have a row of EEG and none of audio.</source><translation>Los ensayos hablados cuyo audio en sourcedata falta, no se puede leer o es muy corto (%1) tienen una fila de EEG y ninguna de audio.</translation></message>
<message><source>Standard output</source><translation>La salida estándar</translation></message>
<message><source>Start afresh.</source><translation>Empiece de nuevo.</translation></message>
<message><source>Start another one to add runs.</source><translation>Inicie otra para añadir series.</translation></message>
<message><source>Start the Windows service GDS, and let it through the firewall on this computer.</source><translation>Inicie el servicio GDS de Windows, y permítalo en el cortafuegos de esta computadora.</translation></message>
<message><source>Start the program that sends it, on the same network, and let both through the firewall.</source><translation>Inicie el programa que lo envía, en la misma red, y permita ambos en el cortafuegos.</translation></message>
<message><source>Start the sending program, on the same network, and let both through the firewall.</source><translation>Inicie el programa emisor, en la misma red, y permita ambos en el cortafuegos.</translation></message>
<message><source>Startdate %1 X X Phasewell</source><translation>Startdate %1 X X Phasewell</translation></message>
<message><source>Startdate %1 X X Phasewell Simulated</source><translation>Startdate %1 X X Phasewell Simulated</translation></message>
<message><source>Startdate X</source><translation>Startdate X</translation></message>
<message><source>State %1 has %2 bits, and a value that does not fit them.</source><translation>El estado %1 tiene %2 bits, y un valor que no cabe en ellos.</translation></message>
<message><source>StimulusCode shows one event at a time, so %1 that coincide with others are only in the parameter PhasewellEvents.</source><translation>StimulusCode muestra un evento a la vez, así que %1 que coinciden con otros solo están en el parámetro PhasewellEvents.</translation></message>
<message><source>Streams seen: %1.</source><translation>Flujos vistos: %L1.</translation></message>
<message><source>Stretches marked as bad are left out, as gaps are.</source><translation>Se excluyen los tramos marcados como malos, igual que los huecos.</translation></message>
<message><source>Subjects are told by names such as sub-01_… or S001R04.</source><translation>Los sujetos se reconocen por nombres como sub-01_… o S001R04.</translation></message>
<message><source>Subjects: %1, %2.</source><translation>Subjects: %1, %2.</translation></message>
<message><source>Subjects: %1.</source><translation>Subjects: %1.</translation></message>
<message><source>Such a file can still be described, or converted with fewer channels.</source><translation>Un archivo así aún se puede describir, o convertir con menos canales.</translation></message>
<message><source>Suggested blinks that nobody reviewed: %1.</source><translation>Parpadeos sugeridos que nadie revisó: %1.</translation></message>
<message><source>Switch each unit on and plug it in, or correct its serial number.</source><translation>Encienda y conecte cada unidad, o corrija su número de serie.</translation></message>
<message><source>Switch each unit on, plug in its USB cable, and close any other program that uses it.</source><translation>Encienda cada unidad, conecte su cable USB, y cierre cualquier otro programa que la use.</translation></message>
<message><source>Switch every Grass channel to CAL.</source><translation>Ponga todos los canales del Grass en CAL.</translation></message>
<message><source>Switch for %1 (brain only) (simulated data): %2 channels at %3 Hz, tested in %4.</source><translation>Switch for %1 (brain only) (simulated data): %2 channels at %3 Hz, tested in %4.</translation></message>
<message><source>Switch for %1 (brain only): %2 channels at %3 Hz, tested in %4.</source><translation>Switch for %1 (brain only): %2 channels at %3 Hz, tested in %4.</translation></message>
<message><source>Switch for %1 (simulated data): %2 channels at %3 Hz, tested in %4.</source><translation>Switch for %1 (simulated data): %2 channels at %3 Hz, tested in %4.</translation></message>
<message><source>Switch for %1: %2 channels at %3 Hz, tested in %4.</source><translation>Switch for %1: %2 channels at %3 Hz, tested in %4.</translation></message>
<message><source>Switch it off and on again.</source><translation>Apáguelo y vuelva a encenderlo.</translation></message>
<message><source>Switch it off and seat the Daisy, or set daisy = false.</source><translation>Apáguelo y asiente la Daisy, o ponga daisy = false.</translation></message>
<message><source>Switch it on and plug it in, or correct its serial number.</source><translation>Enciéndalo y conéctelo, o corrija su número de serie.</translation></message>
<message><source>Switch it on, plug it in, and close any other program that uses it.</source><translation>Enciéndalo, conéctelo, y cierre cualquier otro programa que lo use.</translation></message>
<message><source>System libraries</source><translation>Bibliotecas del sistema</translation></message>
<message><source>TSS by sitting: %1</source><translation>TSS por sesión: %1</translation></message>
<message><source>TSS has no channel near the eyes for ICA.</source><translation>TSS no tiene ningún canal cerca de los ojos para ICA.</translation></message>
<message><source>TSS needs all three channels, and these are bad: %1.</source><translation>TSS necesita los tres canales, y estos son malos: %1.</translation></message>
<message><source>TSS of trial %1: %2</source><translation>TSS del ensayo %1: %2</translation></message>
<message><source>TSS phase differences</source><translation>Diferencias de fase de TSS</translation></message>
<message><source>Task and rest were recorded apart, so drift alone could separate them.</source><translation>La tarea y el reposo se grabaron por separado, así que la sola deriva podría distinguirlos.</translation></message>
<message><source>Tested within runs</source><translation>Probado dentro de las series</translation></message>
<message><source>Tested within runs: knowing the run alone would score %1.</source><translation>Probado dentro de las series: con solo saber la serie se obtendría %1.</translation></message>
<message><source>Thank you!</source><translation>Thank you!</translation></message>
<message><source>That is put down to the sender's clock, and makes no gaps.</source><translation>Eso se atribuye al reloj del emisor, y no crea huecos.</translation></message>
<message><source>That sitting %1.</source><translation>Esa sesión %L1.</translation></message>
<message><source>That version is kept as %1.</source><translation>Esa versión se conserva como %1.</translation></message>
<message><source>That was all.</source><translation>That was all.</translation></message>
<message><source>The %1 %2 cannot be used: BIDS takes 1 to 32 plain letters and digits.</source><translation>No se puede usar %2 como %L1: BIDS admite de 1 a 32 letras sin acento y dígitos.</translation></message>
<message><source>The %1 %2 does not hold what its size says.</source><translation>El parámetro %2 (%1) no contiene lo que dice su tamaño.</translation></message>
<message><source>The %1 began out of step %2 times, since one unit's first reads were short.</source><translation>El %1 empezó desfasado %2 veces, pues las primeras lecturas de una unidad fueron cortas.</translation></message>
<message><source>The %1 failed: %2</source><translation>Falló %L1: %L2</translation></message>
<message><source>The %1 on the serial port %2</source><translation>La %L1 del puerto serie %2</translation></message>
<message><source>The %1 reference of a single channel leaves nothing.</source><translation>La referencia %L1 de un solo canal no deja nada.</translation></message>
<message><source>The %1 refused %2</source><translation>El %1 rechazó %2</translation></message>
<message><source>The .mat files hold the first 4 s of each.</source><translation>Los archivos .mat llevan los primeros 4 s de cada una.</translation></message>
<message><source>The .mat layout has every channel, though some runs mark as bad: %1.</source><translation>El formato .mat lleva todos los canales, aunque algunas series marcan como malos: %1.</translation></message>
<message><source>The Cyton has inputs = %1, so this is not EEG.</source><translation>El Cyton tiene inputs = %1, así que esto no es EEG.</translation></message>
<message><source>The DT9816 came back with another name, rate or range.</source><translation>El DT9816 volvió con otro nombre, muestreo o rango.</translation></message>
<message><source>The DT9816 cannot tell presses from releases, and so the polarity, because they last about as long.</source><translation>El DT9816 no distingue pulsar de soltar, ni por tanto la polaridad, porque duran casi lo mismo.</translation></message>
<message><source>The DT9816 clipped on input %1 during the calibration.</source><translation>El DT9816 saturó en la entrada %1 durante la calibración.</translation></message>
<message><source>The DT9816 delivers about %1 scans a second in place of %2.</source><translation>El DT9816 entrega unas %1 muestras por segundo en lugar de %2.</translation></message>
<message><source>The DT9816 is in use.</source><translation>El DT9816 está en uso.</translation></message>
<message><source>The DT9816 needs %1 of DT-Open Layers, which did not load (%2).</source><translation>El DT9816 necesita %1 de DT-Open Layers, que no se cargó (%L2).</translation></message>
<message><source>The DT9816 needs Windows, since Data Translation's driver runs nowhere else.</source><translation>El DT9816 necesita Windows, pues el controlador de Data Translation no funciona en otro sistema.</translation></message>
<message><source>The DT9816 overran its buffers, and reused one.</source><translation>El DT9816 desbordó sus búferes, y reutilizó uno.</translation></message>
<message><source>The DT9816 overran its buffers.</source><translation>El DT9816 desbordó sus búferes.</translation></message>
<message><source>The DT9816 overran: USB did not take its samples in time.</source><translation>El DT9816 se desbordó: el USB no tomó sus muestras a tiempo.</translation></message>
<message><source>The DT9816 refused %1 (error %2: %3).</source><translation>El DT9816 rechazó %1 (error %2: %3).</translation></message>
<message><source>The DT9816 reported a trigger error.</source><translation>El DT9816 informó de un error de disparo.</translation></message>
<message><source>The DT9816 runs at %1 Hz, not at %2.</source><translation>El DT9816 funciona a %1 Hz, y no a %2.</translation></message>
<message><source>The DT9816 saw fewer than two whole calibration pulses.</source><translation>El DT9816 vio menos de dos pulsos de calibración completos.</translation></message>
<message><source>The DT9816 saw no steady calibration pulse on input %1.</source><translation>El DT9816 no vio un pulso de calibración estable en la entrada %1.</translation></message>
<message><source>The DT9816 sends nothing.</source><translation>El DT9816 no envía nada.</translation></message>
<message><source>The DT9816 was stopped by its driver.</source><translation>Su controlador detuvo el DT9816.</translation></message>
<message><source>The DT9816 was unplugged.</source><translation>Se desconectó el DT9816.</translation></message>
<message><source>The LSL output %1</source><translation>La salida LSL %1</translation></message>
<message><source>The LSL stream %1 holds markers, and no signal.</source><translation>El flujo LSL %1 lleva marcadores, y ninguna señal.</translation></message>
<message><source>The LSL stream %1 was found, but does not answer.</source><translation>Se encontró el flujo LSL %1, pero no responde.</translation></message>
<message><source>The OpenBCI Cyton on the serial port %1 finds no Daisy.</source><translation>El OpenBCI Cyton del puerto serie %1 no encuentra ninguna Daisy.</translation></message>
<message><source>The OpenBCI Cyton on the serial port %1 refused the setting %2: %3.</source><translation>El OpenBCI Cyton del puerto serie %1 rechazó el ajuste %2: %3.</translation></message>
<message><source>The accuracy includes that, and p tests only what differs within runs.</source><translation>La exactitud incluye eso, y p solo prueba lo que difiere dentro de las series.</translation></message>
<message><source>The accuracy is of the other classes alone, and favouring those would raise it: go by p, and not by chance.</source><translation>La exactitud es solo de las otras clases, y favorecerlas la subiría: guíese por p, y no por el azar.</translation></message>
<message><source>The bad channels are written too, and named by events: %1.</source><translation>Los canales malos también se escriben, y se nombran con eventos: %1.</translation></message>
<message><source>The band %1 to %2 Hz is not possible.</source><translation>La banda de %1 a %2 Hz no es posible.</translation></message>
<message><source>The band %1-%2 Hz reaches the Nyquist frequency, %3 Hz.</source><translation>La banda de %1-%2 Hz alcanza la frecuencia de Nyquist, %3 Hz.</translation></message>
<message><source>The band in %1 is not possible.</source><translation>La banda en %1 no es posible.</translation></message>
<message><source>The band is the published tolerance.</source><translation>La franja es la tolerancia publicada.</translation></message>
<message><source>The band reaches %1 Hz, but the Nyquist frequency of a signal sampled at %2 Hz is %3 Hz.</source><translation>La banda llega a %1 Hz, pero la frecuencia de Nyquist de una señal muestreada a %2 Hz es %3 Hz.</translation></message>
<message><source>The budget of false activations must be above 0, not %1.</source><translation>El límite de activaciones falsas debe ser mayor que 0, no %1.</translation></message>
<message><source>The choice of channels</source><translation>La selección de canales</translation></message>
<message><source>The class %1 comes from %2 of its own, so drift alone can tell it from the others.</source><translation>La clase %1 viene de %L2 aparte, así que la sola deriva puede distinguirla de las demás.</translation></message>
<message><source>The class %1 has %2 usable epochs, and maps need 2 or more.</source><translation>La clase %1 tiene %2 épocas utilizables, y los mapas necesitan 2 o más.</translation></message>
<message><source>The classes come from separate runs, so drift alone can tell them apart.</source><translation>Las clases vienen de series distintas, así que la sola deriva puede distinguirlas.</translation></message>
<message><source>The classes come from separate stretches of time, so drift alone can tell them apart.</source><translation>Las clases vienen de tramos de tiempo distintos, así que la sola deriva puede distinguirlas.</translation></message>
<message><source>The clusters that the epochs have in common.</source><translation>Los grupos que las épocas tienen en común.</translation></message>
<message><source>The decoder cannot do without %1, marked as bad.</source><translation>El decodificador no puede prescindir de %1, marcado como malo.</translation></message>
<message><source>The decoder is trained on %1 subjects together.</source><translation>El decodificador se entrenó con %1 sujetos juntos.</translation></message>
<message><source>The decoder predicts at the events %1, and %2 has: %3.</source><translation>El decodificador predice en los eventos %1, y %2 tiene: %L3.</translation></message>
<message><source>The decoder takes samples shaped %1, and got %2.</source><translation>El decodificador admite muestras con la forma %1, y recibió %2.</translation></message>
<message><source>The decoder was trained on a file of this name, so this is no test.</source><translation>El decodificador se entrenó con un archivo de este nombre, así que esto no es una prueba.</translation></message>
<message><source>The disk is full.</source><translation>El disco está lleno.</translation></message>
<message><source>The disk is nearly full: it has room for under %1 minutes.</source><translation>El disco está casi lleno: tiene espacio para menos de %1 minutos.</translation></message>
<message><source>The display could not be kept on.</source><translation>No se pudo mantener encendida la pantalla.</translation></message>
<message><source>The dongle on the serial port %1 cannot reach its OpenBCI Cyton.</source><translation>El adaptador del puerto serie %1 no alcanza a su OpenBCI Cyton.</translation></message>
<message><source>The dotted line allows for the whole search.</source><translation>La línea punteada tiene en cuenta toda la búsqueda.</translation></message>
<message><source>The duration must be above 0 s, not %1.</source><translation>La duración debe ser mayor que 0 s, no %1.</translation></message>
<message><source>The earlier marks cannot be kept: %1.</source><translation>No se pueden conservar las marcas anteriores: %L1.</translation></message>
<message><source>The epochs could not be kept in %1: %2.</source><translation>No se pudieron guardar las épocas en %1: %L2.</translation></message>
<message><source>The event %1 is in two classes.</source><translation>El evento %1 está en dos clases.</translation></message>
<message><source>The events %1 are instants.</source><translation>Los eventos %1 son instantes.</translation></message>
<message><source>The events %1 in %2 last under %3 s.</source><translation>Los eventos %1 de %2 duran menos de %3 s.</translation></message>
<message><source>The events %1 were cut into successive epochs that overlap by %2.</source><translation>Los eventos %1 se cortaron en épocas sucesivas con un solape de %2.</translation></message>
<message><source>The events are: %1.</source><translation>Los eventos son: %L1.</translation></message>
<message><source>The events differ in length, and all are cut to the shortest, %1 s.</source><translation>Los eventos difieren en duración, y todos se cortan al más breve, %1 s.</translation></message>
<message><source>The experiment has stopped: %1</source><translation>El experimento se detuvo: %L1</translation></message>
<message><source>The fault %1 is not understood.</source><translation>No se entiende la falla %1.</translation></message>
<message><source>The file may have been cut short.</source><translation>Puede que el archivo esté truncado.</translation></message>
<message><source>The first recording from where all the wavelets fit, with no averaging.</source><translation>La primera grabación desde donde caben todas las ondículas, sin promediar.</translation></message>
<message><source>The first that sees a unit is used.</source><translation>Se usa la primera que vea una unidad.</translation></message>
<message><source>The g.USBamp %1 overran its %2 buffers.</source><translation>El g.USBamp %1 desbordó sus %2 búferes.</translation></message>
<message><source>The g.USBamp %1 refused %2 (%3).</source><translation>El g.USBamp %1 rechazó %2 (%3).</translation></message>
<message><source>The g.USBamp %1 refused %2.</source><translation>El g.USBamp %1 rechazó %2.</translation></message>
<message><source>The g.USBamp %1 sends nothing, though its master does.</source><translation>El g.USBamp %1 no envía nada, aunque su maestro sí.</translation></message>
<message><source>The g.USBamp %1 sends nothing.</source><translation>El g.USBamp %1 no envía nada.</translation></message>
<message><source>The g.USBamp %1 sent %2 bytes in place of %3.</source><translation>El g.USBamp %1 envió %2 bytes en lugar de %3.</translation></message>
<message><source>The g.USBamp %1 sent %2 bytes, which is not a whole number of scans.</source><translation>El g.USBamp %1 envió %2 bytes, que no son un número entero de muestras.</translation></message>
<message><source>The g.USBamp %1 was not found by g.NEEDaccess.</source><translation>g.NEEDaccess no encontró el g.USBamp %1.</translation></message>
<message><source>The g.USBamp %1 was not found on USB.</source><translation>No se encontró el g.USBamp %1 por USB.</translation></message>
<message><source>The g.USBamp %1 was not found.</source><translation>No se encontró el g.USBamp %1.</translation></message>
<message><source>The g.USBamp gave no impedance for %1 of its %2 inputs.</source><translation>El g.USBamp no dio impedancia para %1 de sus %2 entradas.</translation></message>
<message><source>The g.USBamp is read through raw USB, so its signal is uncalibrated: the microvolts are a guess.</source><translation>El g.USBamp se lee directamente por USB, así que su señal no está calibrada: los microvoltios son una estimación.</translation></message>
<message><source>The g.USBamp needs a library of g.tec's.</source><translation>El g.USBamp necesita una biblioteca de g.tec.</translation></message>
<message><source>The g.USBamp needs g.tec's C API for Linux, which did not load (%1).</source><translation>El g.USBamp necesita la API de C de g.tec para Linux, que no se cargó (%L1).</translation></message>
<message><source>The g.USBamp sends its test signal (%1, %2 mV, %3 Hz) in place of the electrodes.</source><translation>El g.USBamp envía su señal de prueba (%1, %2 mV, %3 Hz) en lugar de los electrodos.</translation></message>
<message><source>The g.USBamp units are taken in the order %1, with %2 as master.</source><translation>Las unidades g.USBamp se toman en el orden %1, con %2 como maestra.</translation></message>
<message><source>The gain of the Grass amplifier is not given, so the DT9816's microvolts assume %1.</source><translation>No se indicó la ganancia del amplificador Grass, así que los microvoltios del DT9816 suponen %1.</translation></message>
<message><source>The greatest score anywhere, with true and with permuted labels; the same for each r; and the channels that score highest.</source><translation>El mayor puntaje en cualquier lugar, con las etiquetas verdaderas y con las permutadas; lo mismo para cada r; y los canales de mayor puntaje.</translation></message>
<message><source>The guard's budget must be above 0 an hour, not %1.</source><translation>El límite de la guardia debe ser mayor que 0 por hora, no %1.</translation></message>
<message><source>The guard's credit runs from 0 to %1, not %2.</source><translation>El crédito de la guardia va de 0 a %1, no %2.</translation></message>
<message><source>The json output takes no address, but got %1.</source><translation>La salida json no admite dirección, pero recibió %1.</translation></message>
<message><source>The key press</source><translation>La pulsación de tecla</translation></message>
<message><source>The keys here are: %1.</source><translation>Las claves aquí son: %1.</translation></message>
<message><source>The last sitting is not complete.</source><translation>La última sesión no está completa.</translation></message>
<message><source>The length of the group's mean phasor, averaged over epochs: 1 if all are in phase.</source><translation>La longitud del fasor medio del grupo, promediada entre épocas: 1 si todos están en fase.</translation></message>
<message><source>The live path takes up to %1 Hz and %2 values a second, such as 256 channels at 4096 Hz.</source><translation>En vivo se admiten hasta %1 Hz y %2 valores por segundo, como 256 canales a 4096 Hz.</translation></message>
<message><source>The markers of %1 are stamped by another clock than the signal, so they are placed by their arrival.</source><translation>Los marcadores de %1 llevan otro reloj que la señal, así que se ubican por su llegada.</translation></message>
<message><source>The microphone's audio is no longer recorded: %1</source><translation>El audio del micrófono ya no se graba: %L1</translation></message>
<message><source>The mode is momentary or toggle, not %1.</source><translation>El modo es momentary o toggle, no %1.</translation></message>
<message><source>The model does not fit %1.</source><translation>El modelo no sirve para %L1.</translation></message>
<message><source>The model needs channels that the source lacks: %1.</source><translation>El modelo necesita canales que le faltan a la fuente: %L1.</translation></message>
<message><source>The model tells apart %1, but %2 needs one for %3.</source><translation>El modelo distingue %1, pero %2 necesita uno para %3.</translation></message>
<message><source>The model was trained at %1 Hz, and the source has %2 Hz.</source><translation>El modelo se entrenó a %1 Hz, y la fuente tiene %2 Hz.</translation></message>
<message><source>The model would take %1 MB, and a model file holds %2.</source><translation>El modelo ocuparía %1 MB, y un archivo de modelo admite %2.</translation></message>
<message><source>The nearest is %1.</source><translation>El más cercano es %1.</translation></message>
<message><source>The network is searched only on request.</source><translation>En la red solo se busca a petición.</translation></message>
<message><source>The number of channels by which each channel's two iTFT labels differ.</source><translation>El número de canales en que difieren las dos etiquetas iTFT de cada canal.</translation></message>
<message><source>The option %1 does nothing in %2.</source><translation>La opción %1 no hace nada en %2.</translation></message>
<message><source>The option %1 in %2 is not possible: %3.</source><translation>La opción %1 en %2 no es posible: %3.</translation></message>
<message><source>The option %1 is true or false, not %2.</source><translation>La opción %1 es true o false, no %2.</translation></message>
<message><source>The options are: %1.</source><translation>Las opciones son: %1.</translation></message>
<message><source>The phase clusters of %1 and %2 differ: p = %3, with %4 epochs of each and r = %5, as given.</source><translation>Los grupos de fase de %1 y %2 difieren: p = %3, con %4 épocas de cada una y r = %5, tal como se indicó.</translation></message>
<message><source>The phase clusters of %1 and %2 differ: p = %3, with %4 epochs of each and r = %5, chosen inside the test.</source><translation>Los grupos de fase de %1 y %2 difieren: p = %3, con %4 épocas de cada una y r = %5, elegido dentro de la prueba.</translation></message>
<message><source>The phase clusters of %1 and %2 do not differ significantly: p = %3, with %4 epochs of each and r = %5, as given.</source><translation>Los grupos de fase de %1 y %2 no difieren significativamente: p = %3, con %4 épocas de cada una y r = %5, tal como se indicó.</translation></message>
<message><source>The phase clusters of %1 and %2 do not differ significantly: p = %3, with %4 epochs of each and r = %5, chosen inside the test.</source><translation>Los grupos de fase de %1 y %2 no difieren significativamente: p = %3, con %4 épocas de cada una y r = %5, elegido dentro de la prueba.</translation></message>
<message><source>The ports are: %1.</source><translation>Los puertos son: %1.</translation></message>
<message><source>The published rule of TSS takes no other features.</source><translation>La regla publicada de TSS no admite otras características.</translation></message>
<message><source>The record of a sitting, %1, cannot be read.</source><translation>No se puede leer el registro de una sesión, %1.</translation></message>
<message><source>The recording is complete.</source><translation>La grabación está completa.</translation></message>
<message><source>The replay is silent.</source><translation>La reproducción no tiene sonido.</translation></message>
<message><source>The row of %1 waits in %2, and is added by the next run that can.</source><translation>La fila de %1 espera en %2, y la añadirá la próxima serie que pueda.</translation></message>
<message><source>The rows are kept in order with no gap, though samples may be missing there.</source><translation>Las filas se conservan en orden y sin hueco, aunque allí pueden faltar muestras.</translation></message>
<message><source>The run's table of channels lacks %1.</source><translation>A la tabla de canales de la serie le falta %1.</translation></message>
<message><source>The same again with %1 goes on with it.</source><translation>Lo mismo con %1 la continúa.</translation></message>
<message><source>The samples are kept in order with no gap, and events after that may be misplaced.</source><translation>Las muestras quedan en orden y sin hueco, y los eventos posteriores pueden estar desplazados.</translation></message>
<message><source>The sampling rate, the frequencies and the cycles must be above 0.</source><translation>El muestreo, las frecuencias y los ciclos deben ser mayores que 0.</translation></message>
<message><source>The score follows slow waves at the forehead most.</source><translation>El puntaje sigue sobre todo a las ondas lentas de la frente.</translation></message>
<message><source>The score of all the classes may only tell the lists apart.</source><translation>El resultado de todas las clases puede que solo distinga las listas.</translation></message>
<message><source>The sensitivity runs from -5 to 5, not %1.</source><translation>La sensibilidad va de -5 a 5, no %1.</translation></message>
<message><source>The serial port %1 failed while the OpenBCI Cyton was being set up (%2).</source><translation>El puerto serie %1 falló mientras se configuraba el OpenBCI Cyton (%2).</translation></message>
<message><source>The signal is about %1 µV, which EEG cannot be.</source><translation>La señal es de unos %1 µV, lo que no puede ser EEG.</translation></message>
<message><source>The signal is like the calibration's.</source><translation>La señal se parece a la de la calibración.</translation></message>
<message><source>The signal is unlike the calibration's: %1.</source><translation>La señal no se parece a la de la calibración: %L1.</translation></message>
<message><source>The signed phase difference at each bin.</source><translation>La diferencia de fase con signo en cada frecuencia.</translation></message>
<message><source>The simulator has no channel %1.</source><translation>El simulador no tiene el canal %1.</translation></message>
<message><source>The simulator has no fault %1.</source><translation>El simulador no tiene la falla %1.</translation></message>
<message><source>The sitting begins over electrodes that are not good: %1.</source><translation>La sesión empieza con electrodos que no están bien: %L1.</translation></message>
<message><source>The sitting is not complete.</source><translation>La sesión no está completa.</translation></message>
<message><source>The sitting is over.</source><translation>La sesión terminó.</translation></message>
<message><source>The sittings are: %1.</source><translation>Las sesiones son: %1.</translation></message>
<message><source>The sound device %1 cannot be opened (%2).</source><translation>No se puede abrir el dispositivo de sonido %1 (%2).</translation></message>
<message><source>The sound device %1 has stopped.</source><translation>El dispositivo de sonido %1 se detuvo.</translation></message>
<message><source>The sound device %1 is gone.</source><translation>El dispositivo de sonido %1 desapareció.</translation></message>
<message><source>The source has: %1.</source><translation>La fuente tiene: %L1.</translation></message>
<message><source>The speed must be above 0, or max, not %1.</source><translation>La velocidad debe ser mayor que 0, o max, no %1.</translation></message>
<message><source>The stimuli in %1 are not imported: the protocol has the bundled words, pictures and sounds.</source><translation>Los estímulos de %1 no se importan: el protocolo tiene las palabras, imágenes y sonidos incluidos.</translation></message>
<message><source>The strongest cells of %1 lie over the eyes (%2), so blinks or gaze may explain the contrast.</source><translation>Las celdas más fuertes de %L1 están sobre los ojos (%2), así que los parpadeos o la mirada pueden explicar el contraste.</translation></message>
<message><source>The strongest is %1 at %2 Hz, from %3 s.</source><translation>La más fuerte es %1 a %2 Hz, desde %3 s.</translation></message>
<message><source>The strongest is %1 at %2.</source><translation>La más fuerte es %1 a %L2.</translation></message>
<message><source>The switch</source><translation>El interruptor</translation></message>
<message><source>The switch cannot do without %1: it can spare %2 of its %3 channels.</source><translation>El interruptor no puede prescindir de %1: le pueden faltar %2 de sus %3 canales.</translation></message>
<message><source>The switch is held up by %1.</source><translation>El interruptor está detenido por %L1.</translation></message>
<message><source>The switch's log beside %1 is damaged (%2).</source><translation>El registro del interruptor junto a %1 está dañado (%2).</translation></message>
<message><source>The test compares epochs only within runs that hold both.</source><translation>La prueba solo compara épocas dentro de las series que tienen ambas clases.</translation></message>
<message><source>The threshold r must lie between 0 and 1, not %1.</source><translation>El umbral r debe estar entre 0 y 1, no %1.</translation></message>
<message><source>The threshold was chosen on these same scores, so expect less of a new recording.</source><translation>El umbral se eligió con estos mismos puntajes, así que espere menos de una grabación nueva.</translation></message>
<message><source>The time line cannot go back from %1 to %2.</source><translation>La línea de tiempo no puede retroceder de %1 a %2.</translation></message>
<message><source>The time stamps of %1 %2: its sender's clock is at fault.</source><translation>Las marcas de tiempo de %1 %L2: falla el reloj de su emisor.</translation></message>
<message><source>The trials and the rest lie too close together in time to test one part on another.</source><translation>Los ensayos y el reposo están demasiado juntos en el tiempo para probar una parte con otra.</translation></message>
<message><source>The values are kept as they are, with no unit.</source><translation>Los valores se guardan como están, sin unidad.</translation></message>
<message><source>The wavelet transform needs at least one channel and one frequency.</source><translation>La transformada de ondículas necesita al menos un canal y una frecuencia.</translation></message>
<message><source>The window is too short to resolve the band.</source><translation>La ventana es muy corta para resolver la banda.</translation></message>
<message><source>The window must be longer than 0 s, not %1.</source><translation>La ventana debe durar más de 0 s, no %1.</translation></message>
<message><source>The window shows one subject, and these are %1.</source><translation>La ventana muestra un solo sujeto, y estos son %1.</translation></message>
<message><source>There are %1 LSL streams that fit: %2.</source><translation>Hay %1 flujos LSL que encajan: %2.</translation></message>
<message><source>There are too few epochs for any result to reach p = %1.</source><translation>Hay muy pocas épocas para que algún resultado llegue a p = %1.</translation></message>
<message><source>There are: %1.</source><translation>Hay: %L1.</translation></message>
<message><source>There is no %1 device called %2.</source><translation>No hay ningún dispositivo de %L1 llamado %2.</translation></message>
<message><source>There is no %1 device.</source><translation>No hay ningún dispositivo de %L1.</translation></message>
<message><source>There is no LSL stream %1.</source><translation>No existe el flujo LSL %L1.</translation></message>
<message><source>There is no bundled rig %1.</source><translation>No existe el equipo incluido %1.</translation></message>
<message><source>There is no decoder or part %1 (in %2).</source><translation>No existe el decodificador o la parte %1 (en %2).</translation></message>
<message><source>There is no display for %1.</source><translation>No hay pantalla para %1.</translation></message>
<message><source>There is no event %1 in %2.</source><translation>No existe el evento %1 en %2.</translation></message>
<message><source>There is no file %1.</source><translation>No existe el archivo %1.</translation></message>
<message><source>There is no folder %1.</source><translation>No existe la carpeta %1.</translation></message>
<message><source>There is no group test, since the subjects' %1 differ.</source><translation>No hay prueba de grupo, porque los sujetos difieren en sus %L1.</translation></message>
<message><source>There is no key %1.</source><translation>No existe la tecla %1.</translation></message>
<message><source>There is no model %1.</source><translation>No existe el modelo %1.</translation></message>
<message><source>There is no protocol %1.</source><translation>No existe el protocolo %1.</translation></message>
<message><source>There is no reference %1.</source><translation>No existe la referencia %1.</translation></message>
<message><source>There is no source %1.</source><translation>No existe la fuente %1.</translation></message>
<message><source>There is no trial to mark yet.</source><translation>Todavía no hay ningún ensayo que marcar.</translation></message>
<message><source>There is no wavelet %1 (in %2).</source><translation>No existe la ondícula %1 (en %2).</translation></message>
<message><source>These are %1 pairs, and the most is %2.</source><translation>Son %1 pares, y el máximo es %2.</translation></message>
<message><source>These are: %1.</source><translation>Estos son: %1.</translation></message>
<message><source>These runs come from several protocols.</source><translation>Estas series vienen de varios protocolos.</translation></message>
<message><source>They are not marked.</source><translation>No van marcados.</translation></message>
<message><source>They are used.</source><translation>Se usan.</translation></message>
<message><source>They were read as %1.</source><translation>Se leyeron como %L1.</translation></message>
<message><source>This check failed with %1.</source><translation>Esta comprobación falló con %1.</translation></message>
<message><source>This computer has no serial port.</source><translation>Esta computadora no tiene ningún puerto serie.</translation></message>
<message><source>This happens only the first time.</source><translation>Esto solo ocurre la primera vez.</translation></message>
<message><source>This is a new one; %1 continues.</source><translation>Esta es una nueva; %1 continúa la anterior.</translation></message>
<message><source>This keyboard has no such key, and none to spare for it.</source><translation>Este teclado no tiene esa tecla, ni una libre para ella.</translation></message>
<message><source>This person can use this switch.</source><translation>Esta persona puede usar este interruptor.</translation></message>
<message><source>This person cannot use this switch as it is.</source><translation>Esta persona no puede usar este interruptor tal como está.</translation></message>
<message><source>This sitting has %1 runs, so there is no run %2 to go on with.</source><translation>Esta sesión tiene %1 series, así que no hay una serie %2 con la que seguir.</translation></message>
<message><source>This sitting of %1 has no use for %2.</source><translation>Esta sesión de %1 no usa %2.</translation></message>
<message><source>This switch may work, but these recordings cannot show that it stays quiet.</source><translation>Este interruptor puede funcionar, pero estas grabaciones no demuestran que se quede quieto.</translation></message>
<message><source>This switch works for this person, but misses too many attempts to be pleasant.</source><translation>Este interruptor funciona para esta persona, pero falla demasiados intentos para ser cómodo.</translation></message>
<message><source>This version may lay them out otherwise.</source><translation>Puede que esta versión los disponga de otro modo.</translation></message>
<message><source>To list USB devices, install libusb: brew install libusb</source><translation>Para listar los dispositivos USB, instale libusb: brew install libusb</translation></message>
<message><source>To play sounds, plug in a sound card.</source><translation>Para emitir sonidos, conecte una tarjeta de sonido.</translation></message>
<message><source>To read %1 as %2 channels, give the rate in Hz with %3.</source><translation>Para leer %1 como %2 canales, indique el muestreo en Hz con %3.</translation></message>
<message><source>To read them, add %1.</source><translation>Para leerlos, añada %1.</translation></message>
<message><source>To record speech, plug in a microphone.</source><translation>Para grabar voz, conecte un micrófono.</translation></message>
<message><source>To see its timeline alone, use %1.</source><translation>Para ver solo su cronograma, use %1.</translation></message>
<message><source>To show that the budget holds, add %1 min or more of rest with %2.</source><translation>Para demostrar que el límite se cumple, añada %1 min o más de reposo con %2.</translation></message>
<message><source>To stop %1 in time, use %2.</source><translation>Para detener %1 a tiempo, use %2.</translation></message>
<message><source>To use an amplifier, plug it in and switch it on.</source><translation>Para usar un amplificador, conéctelo y enciéndalo.</translation></message>
<message><source>To use it from here, bridge it by LSL: monitor it on a Windows computer with an LSL output, and take that stream as the source here.</source><translation>Para usarlo desde aquí, haga un puente con LSL: obsérvelo en una computadora con Windows y una salida LSL, y tome aquí ese flujo como fuente.</translation></message>
<message><source>To use your own, edit its list of words and the text, picture and sound of its phases.</source><translation>Para usar los suyos, edite su lista de palabras y el texto, la imagen y el sonido de sus fases.</translation></message>
<message><source>Too few cells.</source><translation>Faltan celdas.</translation></message>
<message><source>Too few epochs: %1.</source><translation>Muy pocas épocas: %1.</translation></message>
<message><source>Too few trials: only %1 of %2 have a usable signal, and a switch needs at least %3.</source><translation>Muy pocos ensayos: solo %1 de %2 tienen una señal utilizable, y un interruptor necesita al menos %3.</translation></message>
<message><source>Too few trials: there are %1 of %2, and a switch needs at least %3.</source><translation>Muy pocos ensayos: hay %1 de %2, y un interruptor necesita al menos %L3.</translation></message>
<message><source>Too few usable epochs to train on: %1.</source><translation>Muy pocas épocas utilizables para entrenar: %1.</translation></message>
<message><source>Too little rest: %1 s lie clear of the trials, and a switch needs at least %2 s.</source><translation>Muy poco reposo: %1 s quedan fuera de los ensayos, y un interruptor necesita al menos %2 s.</translation></message>
<message><source>Train a decoder first.</source><translation>Entrene antes un decodificador.</translation></message>
<message><source>Train a model on recordings made with this set-up.</source><translation>Entrene un modelo con grabaciones hechas con este equipo.</translation></message>
<message><source>Train on recordings of one rate.</source><translation>Entrene con grabaciones de un mismo muestreo.</translation></message>
<message><source>Train one on this protocol's recordings.</source><translation>Entrene uno con grabaciones de este protocolo.</translation></message>
<message><source>Train one with %1.</source><translation>Entrene uno con %1.</translation></message>
<message><source>Training</source><translation>Entrenando</translation></message>
<message><source>Training and test files need the same events, rate and channels.</source><translation>Los archivos de entrenamiento y de prueba necesitan los mismos eventos, muestreo y canales.</translation></message>
<message><source>Trials marked as eyes are left out.</source><translation>Se excluyen los ensayos marcados como ojos.</translation></message>
<message><source>Try another USB cable or port.</source><translation>Pruebe otro cable u otro puerto USB.</translation></message>
<message><source>Try brainflow:synthetic.</source><translation>Pruebe brainflow:synthetic.</translation></message>
<message><source>Try cyton:%1.</source><translation>Pruebe cyton:%1.</translation></message>
<message><source>Try: %1.</source><translation>Pruebe: %L1.</translation></message>
<message><source>Two g.USBamp, 32 channels</source><translation>Dos g.USBamp, 32 canales</translation></message>
<message><source>USB failed for the g.USBamp %1 (%2).</source><translation>Falló el USB del g.USBamp %1 (%2).</translation></message>
<message><source>Unpack it with gzip, and open the .xdf file.</source><translation>Descomprímalo con gzip, y abra el archivo .xdf.</translation></message>
<message><source>Unplug it and plug it in again.</source><translation>Desconéctelo y vuelva a conectarlo.</translation></message>
<message><source>Upgrade Phasewell.</source><translation>Actualice Phasewell.</translation></message>
<message><source>Use %1 or %2.</source><translation>Use %1 o %2.</translation></message>
<message><source>Use %1, %2 or %3 to save less.</source><translation>Use %1, %2 o %3 para guardar menos.</translation></message>
<message><source>Use %1, %2, %3 or %4 to ask for less.</source><translation>Use %1, %2, %3 o %4 para pedir menos.</translation></message>
<message><source>Use %1, which keeps any channels.</source><translation>Use %1, que conserva cualquier canal.</translation></message>
<message><source>Use %1, which keeps whole runs.</source><translation>Use %1, que conserva las series enteras.</translation></message>
<message><source>Use %1.</source><translation>Use %1.</translation></message>
<message><source>Use %1:filter=butterworth.</source><translation>Use %1:filter=butterworth.</translation></message>
<message><source>Use a smaller pulse, or lower the Grass amplifier's sensitivity.</source><translation>Use un pulso menor, o baje la sensibilidad del amplificador Grass.</translation></message>
<message><source>Use fewer channels, or a linear classifier.</source><translation>Use menos canales, o un clasificador lineal.</translation></message>
<message><source>Use g.tec's LSL connector, with the source lsl.</source><translation>Use el conector LSL de g.tec, con la fuente lsl.</translation></message>
<message><source>Use g.tec's library for amplitudes that matter.</source><translation>Use la biblioteca de g.tec cuando importen las amplitudes.</translation></message>
<message><source>Use straight quotes, not a word processor's curly ones.</source><translation>Use comillas rectas, no las curvas de un procesador de texto.</translation></message>
<message><source>Vowels are held and words are timed by clicks, so the lists are scored apart.</source><translation>Las vocales se sostienen y las palabras siguen unos clics, así que las listas se evalúan por separado.</translation></message>
<message><source>Weighted F1</source><translation>Weighted F1</translation></message>
<message><source>What cannot be read is left out.</source><translation>Se omite lo que no se puede leer.</translation></message>
<message><source>What was written is kept in %1.</source><translation>Lo escrito se conserva en %1.</translation></message>
<message><source>While the DT9816 listens, hold the calibration button down for 1 s and leave it up for 2 s, again and again.</source><translation>Mientras el DT9816 escucha, mantenga pulsado el botón de calibración 1 s y suéltelo 2 s, una y otra vez.</translation></message>
<message><source>Wilcoxon: %1</source><translation>Wilcoxon: %1</translation></message>
<message><source>Window AUC</source><translation>Window AUC</translation></message>
<message><source>Windows WASAPI</source><translation>Windows WASAPI</translation></message>
<message><source>Windows could not make a message window</source><translation>Windows no pudo crear una ventana de mensajes</translation></message>
<message><source>Windows could not make an event</source><translation>Windows no pudo crear un evento</translation></message>
<message><source>Windows could not wait for a read</source><translation>Windows no pudo esperar una lectura</translation></message>
<message><source>Windows did not list its USB devices.</source><translation>Windows no listó sus dispositivos USB.</translation></message>
<message><source>With %1 channels and %2 frequencies, a live map's window can be up to %3 s, not %4 s.</source><translation>Con %1 canales y %2 frecuencias, la ventana de un mapa en vivo puede durar hasta %3 s, no %4 s.</translation></message>
<message><source>With %1 channels, calibration takes up to %2 minutes of signal, and there are %3.</source><translation>Con %1 canales, la calibración admite hasta %2 minutos de señal, y hay %3.</translation></message>
<message><source>With %1 channels, the live maps take up to %2.</source><translation>Con %1 canales, los mapas en vivo admiten hasta %2.</translation></message>
<message><source>With no window nobody is prompted, so the guarded switch cannot be worked.</source><translation>Sin ventana nadie recibe indicaciones, así que el interruptor con guardia no se puede accionar.</translation></message>
<message><source>With no window, the subject sees no cues.</source><translation>Sin ventana, el sujeto no ve ninguna indicación.</translation></message>
<message><source>Without a guard, the budget is set in calibration.</source><translation>Sin guardia, el límite se fija en la calibración.</translation></message>
<message><source>Without it there is gusbamp:usb, which is uncalibrated.</source><translation>Sin ella queda gusbamp:usb, que no está calibrado.</translation></message>
<message><source>Write %1.</source><translation>Escriba %1.</translation></message>
<message><source>Write = between a key and its value.</source><translation>Escriba = entre una clave y su valor.</translation></message>
<message><source>Write decimals as in 1.5s.</source><translation>Escriba los decimales como en 1.5s.</translation></message>
<message><source>Write decimals with a point, as in 0.5.</source><translation>Escriba los decimales con punto, como en 0.5.</translation></message>
<message><source>Write it as %1=%2.</source><translation>Escríbala como %1=%2.</translation></message>
<message><source>Write it as: Section type Name= value.</source><translation>Escríbalo así: Sección tipo Nombre= valor.</translation></message>
<message><source>Write one such as 256, 40ms or 1/2s.</source><translation>Escriba uno como 256, 40ms o 1/2s.</translation></message>
<message><source>Write options as in riemann:band=8-13:window=2.</source><translation>Escriba las opciones como en riemann:band=8-13:window=2.</translation></message>
<message><source>Write the number without quotes.</source><translation>Escriba el número sin comillas.</translation></message>
<message><source>Write them as in T1,T2, and pool events as in T1+T2,T0.</source><translation>Escríbalas como en T1,T2, y junte eventos como en T1+T2,T0.</translation></message>
<message><source>Write true and false in small letters.</source><translation>Escriba true y false en minúsculas.</translation></message>
<message><source>Writing %1</source><translation>Escribiendo %1</translation></message>
<message><source>Writing %1 failed: %2.</source><translation>No se pudo escribir %1: %L2.</translation></message>
<message><source>Writing in %1 failed: %2.</source><translation>No se pudo escribir en %1: %L2.</translation></message>
<message><source>Writing to disk failed (%1).</source><translation>No se pudo escribir en el disco (%L1).</translation></message>
<message><source>Zero is far outside the range of %1, so the nearest value stands in for it.</source><translation>El cero queda muy fuera del rango de %1, así que lo sustituye el valor más cercano.</translation></message>
<message><source>[0, 0] is none.</source><translation>[0, 0] es ninguno.</translation></message>
<message><source>a bare number counts blocks, and the file has no SampleBlockSize.</source><translation>un número sin unidad cuenta bloques, y el archivo no tiene SampleBlockSize.</translation></message>
<message><source>a block has either a list or letters.</source><translation>un bloque tiene o una lista o letras.</translation></message>
<message><source>a block has either a trial or phases of its own.</source><translation>un bloque tiene o un ensayo o fases propias.</translation></message>
<message><source>a block holds at most %1 trials.</source><translation>un bloque admite a lo sumo %1 ensayos.</translation></message>
<message><source>a budget of %1</source><translation>un límite de %L1</translation></message>
<message><source>a decoder for each</source><translation>a decoder for each</translation></message>
<message><source>a file that belongs to it is missing.</source><translation>falta un archivo que le pertenece.</translation></message>
<message><source>a g.USBamp filter has two edges, as in [58, 62].</source><translation>un filtro del g.USBamp tiene dos bordes, como en [58, 62].</translation></message>
<message><source>a g.USBamp is named twice.</source><translation>un g.USBamp se nombra dos veces.</translation></message>
<message><source>a gap in the signal</source><translation>un hueco en la señal</translation></message>
<message><source>a header declares a document type, which XDF does not use</source><translation>una cabecera declara un tipo de documento, que XDF no usa</translation></message>
<message><source>a header is not valid XML (%1)</source><translation>una cabecera no es XML válido (%1)</translation></message>
<message><source>a large artefact</source><translation>un artefacto grande</translation></message>
<message><source>a mark needs a sound, an event or both.</source><translation>una marca necesita un sonido, un evento o ambos.</translation></message>
<message><source>a phase with the switch has no question, speller or marks.</source><translation>una fase con el interruptor no lleva pregunta, deletreador ni marcas.</translation></message>
<message><source>a question or a flashing grid has no duration or marks.</source><translation>una pregunta o una cuadrícula que destella no lleva duración ni marcas.</translation></message>
<message><source>a quotation mark in line %1 does not enclose a whole cell</source><translation>unas comillas en la línea %1 no encierran una celda entera</translation></message>
<message><source>a recording has no settings.</source><translation>una grabación no tiene ajustes.</translation></message>
<message><source>a row has more cells than there are columns</source><translation>una fila tiene más celdas que columnas</translation></message>
<message><source>a row of PhasewellEvents is not a sample, a length and a label</source><translation>una fila de PhasewellEvents no es una muestra, una duración y una etiqueta</translation></message>
<message><source>a run holds at most %1 cues.</source><translation>una serie admite a lo sumo %1 indicaciones.</translation></message>
<message><source>a sitting has 1 to %1 runs, not %2.</source><translation>una sesión tiene de 1 a %1 series, no %2.</translation></message>
<message><source>a space parts it from its unit.</source><translation>un espacio lo separa de su unidad.</translation></message>
<message><source>a spreadsheet has it open</source><translation>una hoja de cálculo lo tiene abierto</translation></message>
<message><source>above chance</source><translation>above chance</translation></message>
<message><source>above chance within runs</source><translation>above chance within runs</translation></message>
<message><source>above chance, confounded with run</source><translation>above chance, confounded with run</translation></message>
<message><source>acc accel accelerometer adc audio aux dac eyegaze gaze gsr gyro gyroscope hlu magn meggradaxial meggradplanar megmag megother megrefgradaxial megrefgradplanar megrefmag misc mocap other pd ppg pupil ref resp sysclock temp</source><translation>acc accel accelerometer adc audio aux dac eyegaze gaze gsr gyro gyroscope hlu magn meggradaxial meggradplanar megmag megother megrefgradaxial megrefgradplanar megrefmag misc mocap other pd ppg pupil ref resp sysclock temp</translation></message>
<message><source>all channels</source><translation>todos los canales</translation></message>
<message><source>an alert needs a sound, and a class to watch.</source><translation>una alerta necesita un sonido, y una clase que vigilar.</translation></message>
<message><source>an earlier line gives it another value.</source><translation>una línea anterior le da otro valor.</translation></message>
<message><source>an input of the DT9816 is named twice.</source><translation>una entrada del DT9816 se nombra dos veces.</translation></message>
<message><source>and %1 more</source><translation>y %1 más</translation></message>
<message><source>another program has it open, or it cannot be written</source><translation>otro programa lo tiene abierto, o no se puede escribir</translation></message>
<message><source>another program is using the port.</source><translation>otro programa está usando el puerto.</translation></message>
<message><source>another task, of which closing the eyes is the easiest</source><translation>otra tarea, de las que cerrar los ojos es la más fácil</translation></message>
<message><source>are %1 s from LSL's clock</source><translation>están a %1 s del reloj de LSL</translation></message>
<message><source>as given</source><translation>tal como se indicó</translation></message>
<message><source>at 1200 an MMBT-S waits for new firmware, and its port goes.</source><translation>a 1200 un MMBT-S espera firmware nuevo, y su puerto desaparece.</translation></message>
<message><source>average</source><translation>promedio</translation></message>
<message><source>balanced accuracy</source><translation>exactitud balanceada</translation></message>
<message><source>bdf annotations</source><translation>bdf annotations</translation></message>
<message><source>blocks</source><translation>bloques</translation></message>
<message><source>blocks of trials</source><translation>bloques de ensayos</translation></message>
<message><source>both ears</source><translation>ambas orejas</translation></message>
<message><source>break_every and break_trial go together.</source><translation>break_every y break_trial van juntos.</translation></message>
<message><source>called %1</source><translation>llamado %1</translation></message>
<message><source>caps_lock delete down end home insert left menu num_lock page_down page_up pause right scroll_lock tab up</source><translation>caps_lock delete down end home insert left menu num_lock page_down page_up pause right scroll_lock tab up</translation></message>
<message><source>channel infos</source><translation>channel infos</translation></message>
<message><source>channels</source><translation>canales</translation></message>
<message><source>checking the electrodes</source><translation>revisar los electrodos</translation></message>
<message><source>chosen inside the test</source><translation>elegido dentro de la prueba</translation></message>
<message><source>classes</source><translation>clases</translation></message>
<message><source>clipping</source><translation>saturado</translation></message>
<message><source>cluster size</source><translation>tamaño de grupo</translation></message>
<message><source>could have a thousands separator or decimals, as other numbers here have '%1' before their decimals</source><translation>podría tener separador de miles o decimales, pues otros números aquí llevan '%1' antes de sus decimales</translation></message>
<message><source>covariances and mCPS</source><translation>covariances and mCPS</translation></message>
<message><source>cut short</source><translation>cut short</translation></message>
<message><source>date|event date|subject( id)?|participant( id)?|session|run|epoch|trial</source><translation>date|event date|subject( id)?|participant( id)?|session|run|epoch|trial</translation></message>
<message><source>decoder</source><translation>decodificador</translation></message>
<message><source>do not differ significantly</source><translation>no difieren significativamente</translation></message>
<message><source>does not differ significantly</source><translation>no difiere significativamente</translation></message>
<message><source>each item needs a name of its own.</source><translation>cada elemento necesita un nombre propio.</translation></message>
<message><source>each left out in turn</source><translation>each left out in turn</translation></message>
<message><source>earlier phase</source><translation>earlier phase</translation></message>
<message><source>edf annotations</source><translation>edf annotations</translation></message>
<message><source>electrode check</source><translation>la revisión de los electrodos</translation></message>
<message><source>event date</source><translation>event date</translation></message>
<message><source>event duration</source><translation>event duration</translation></message>
<message><source>event id</source><translation>event id</translation></message>
<message><source>first files</source><translation>first files</translation></message>
<message><source>flat</source><translation>plano</translation></message>
<message><source>flat signal on %1</source><translation>señal plana en %1</translation></message>
<message><source>flat, not finite or clipping</source><translation>plano, sin valor o saturado</translation></message>
<message><source>folds</source><translation>particiones</translation></message>
<message><source>from the source</source><translation>from the source</translation></message>
<message><source>g.NEEDaccess did not keep the settings of the %1: it changed the %2.</source><translation>g.NEEDaccess no conservó los ajustes del %1: cambió %L2.</translation></message>
<message><source>g.NEEDaccess did not list the g.USBamp units</source><translation>g.NEEDaccess no enumeró las unidades g.USBamp</translation></message>
<message><source>g.USBamp: found %1.</source><translation>g.USBamp: se encontró %1.</translation></message>
<message><source>g.tec's library for the g.USBamp runs on Windows and Linux only.</source><translation>La biblioteca de g.tec para el g.USBamp solo funciona en Windows y Linux.</translation></message>
<message><source>give each answer its own single key, or space.</source><translation>dé a cada respuesta una sola tecla propia, o space.</translation></message>
<message><source>give the shorter time first.</source><translation>indique primero el tiempo más corto.</translation></message>
<message><source>give the size of the Grass calibration pulse in µV, such as 50.</source><translation>indique el tamaño del pulso de calibración del Grass en µV, como 50.</translation></message>
<message><source>had %1</source><translation>tenía %1</translation></message>
<message><source>had no %1</source><translation>no tenía %1</translation></message>
<message><source>holds the same recording as %1</source><translation>contiene la misma grabación que %1</translation></message>
<message><source>hum</source><translation>zumbido</translation></message>
<message><source>inputs and filters</source><translation>entradas y filtros</translation></message>
<message><source>is given twice</source><translation>se indica dos veces</translation></message>
<message><source>is not a date</source><translation>no es una fecha</translation></message>
<message><source>is not a number</source><translation>no es un número</translation></message>
<message><source>is not a time</source><translation>no es una hora</translation></message>
<message><source>it claims %1 bytes of samples, and has %2</source><translation>declara %1 bytes de muestras, y tiene %2</translation></message>
<message><source>it claims %1 bytes of states for every sample</source><translation>declara %1 bytes de estados por muestra</translation></message>
<message><source>it claims %1 channels and lists %2</source><translation>declara %1 canales y enumera %2</translation></message>
<message><source>it claims %1 channels, and 1 to %2 can be read</source><translation>declara %1 canales, y se pueden leer de 1 a %2</translation></message>
<message><source>it claims %1 samples in a record of %2</source><translation>declara %1 muestras por registro de %2</translation></message>
<message><source>it claims a header of %1 bytes</source><translation>declara una cabecera de %1 bytes</translation></message>
<message><source>it claims a header of %1 bytes, in a file of %2</source><translation>declara una cabecera de %1 bytes, en un archivo de %2</translation></message>
<message><source>it claims a rate of %1 Hz, and %2 Hz to 10 MHz can be read</source><translation>declara un muestreo de %1 Hz, y se puede leer de %2 Hz a 10 MHz</translation></message>
<message><source>it claims to last %1 days, more than a year</source><translation>declara durar %1 días, más de un año</translation></message>
<message><source>it comes to %1 s.</source><translation>resulta en %1 s.</translation></message>
<message><source>it counts %1 values, and %2 follow.</source><translation>declara %1 valores, y siguen %2.</translation></message>
<message><source>it does not begin with 'XDF:'</source><translation>no empieza por 'XDF:'</translation></message>
<message><source>it does not have exactly one column %1</source><translation>no tiene exactamente una columna %1</translation></message>
<message><source>it does not state its format_version and kind</source><translation>no declara su format_version ni su kind</translation></message>
<message><source>it ends within its header, after %1 bytes</source><translation>termina dentro de su cabecera, tras %1 bytes</translation></message>
<message><source>it ends within its header, which claims %1 signals</source><translation>termina dentro de su cabecera, que declara %1 señales</translation></message>
<message><source>it has %1 bytes, too many for a description of a recording</source><translation>tiene %1 bytes, demasiados para la descripción de una grabación</translation></message>
<message><source>it has %1 cells, where the table has %2 columns</source><translation>tiene %1 celdas, y la tabla tiene %2 columnas</translation></message>
<message><source>it has %1 values, and Sequence has %2.</source><translation>tiene %1 valores, y Sequence tiene %2.</translation></message>
<message><source>it has %1 values.</source><translation>tiene %1 valores.</translation></message>
<message><source>it has no %1</source><translation>no tiene %1</translation></message>
<message><source>it has no column %1</source><translation>no tiene la columna %1</translation></message>
<message><source>it has no column of samples</source><translation>no tiene ninguna columna de muestras</translation></message>
<message><source>it has no rows of numbers</source><translation>no tiene filas de números</translation></message>
<message><source>it has no time column</source><translation>no tiene columna de tiempo</translation></message>
<message><source>it has no whole row of numbers</source><translation>no tiene ninguna fila entera de números</translation></message>
<message><source>it has only %1 of %2 cells</source><translation>solo tiene %1 de %2 celdas</translation></message>
<message><source>it has stopped sending</source><translation>dejó de enviar</translation></message>
<message><source>it holds more than %1 MB</source><translation>contiene más de %1 MB</translation></message>
<message><source>it is %1.</source><translation>es %1.</translation></message>
<message><source>it is a link, or is read-only</source><translation>es un enlace, o es de solo lectura</translation></message>
<message><source>it is a matrix.</source><translation>es una matriz.</translation></message>
<message><source>it is cut into epochs.</source><translation>está cortado en épocas.</translation></message>
<message><source>it is cut short, and stores one channel after another</source><translation>está truncado, y guarda un canal tras otro</translation></message>
<message><source>it is damaged, cut short, or not a continuous %1 file.</source><translation>está dañado, truncado, o no es un archivo continuo de %L1.</translation></message>
<message><source>it is damaged, or in no format that is known.</source><translation>está dañado, o su formato es desconocido.</translation></message>
<message><source>it is in use</source><translation>está en uso</translation></message>
<message><source>it is much %1 at %2</source><translation>es mucho %L1 en %2</translation></message>
<message><source>it is not clear where each row ends</source><translation>no está claro dónde termina cada fila</translation></message>
<message><source>it is not text</source><translation>no es texto</translation></message>
<message><source>it is not text, and does not begin with a BCI2000 header</source><translation>no es texto, y no empieza con una cabecera de BCI2000</translation></message>
<message><source>it is too small to hold %1</source><translation>es demasiado pequeño para contener %1</translation></message>
<message><source>it should be %1</source><translation>debe ser %1</translation></message>
<message><source>it should be %1 or %2</source><translation>debe ser %1 o %2</translation></message>
<message><source>it should be a finite number</source><translation>debe ser un número finito</translation></message>
<message><source>it should be a valid %1</source><translation>debe ser un valor de tipo %1</translation></message>
<message><source>it should be greater than %1</source><translation>debe ser mayor que %1</translation></message>
<message><source>it should be greater than or equal to %1</source><translation>debe ser como mínimo %1</translation></message>
<message><source>it should be less than %1</source><translation>debe ser menor que %1</translation></message>
<message><source>it should be less than or equal to %1</source><translation>debe ser como máximo %1</translation></message>
<message><source>it was cut short</source><translation>está truncado</translation></message>
<message><source>its %1 holds %2, not a number</source><translation>su %1 contiene %2, y no un número</translation></message>
<message><source>its %1 is %2, not a count</source><translation>su %1 es %2, y no una cantidad</translation></message>
<message><source>its %1 s must lie within PostSequenceDuration, which is %2 s.</source><translation>sus %1 s deben caber en PostSequenceDuration, que es de %2 s.</translation></message>
<message><source>its SamplingInterval is %1, not a duration</source><translation>su SamplingInterval es %1, y no una duración</translation></message>
<message><source>its SamplingRate is %1</source><translation>su SamplingRate es %1</translation></message>
<message><source>its arrays do not match its channels and bands</source><translation>sus matrices no corresponden a sus canales y bandas</translation></message>
<message><source>its arrays do not match its classes</source><translation>sus matrices no corresponden a sus clases</translation></message>
<message><source>its arrays do not match its recipe</source><translation>sus matrices no corresponden a su receta</translation></message>
<message><source>its arrivals</source><translation>sus llegadas</translation></message>
<message><source>its buffer overflowed</source><translation>su búfer se desbordó</translation></message>
<message><source>its content makes no sense</source><translation>su contenido no tiene sentido</translation></message>
<message><source>its driver does not answer</source><translation>su controlador no responde</translation></message>
<message><source>its epoch is not possible</source><translation>su época no es posible</translation></message>
<message><source>its first line gives no whole number for %1</source><translation>su primera línea no da un número entero para %1</translation></message>
<message><source>its header does not end where HeaderLen= %1 says</source><translation>su cabecera no termina donde dice HeaderLen= %1</translation></message>
<message><source>its header has no SamplingRate</source><translation>su cabecera no tiene SamplingRate</translation></message>
<message><source>its participant %1 may or may not be %2</source><translation>su participante %1 puede ser o no %2</translation></message>
<message><source>its record duration is %1</source><translation>la duración de sus registros es %1</translation></message>
<message><source>its record duration is %1 s</source><translation>la duración de sus registros es %1 s</translation></message>
<message><source>its samples are %1, not %2</source><translation>sus muestras son %1, y no %2</translation></message>
<message><source>its start must lie before its end.</source><translation>su inicio debe ser anterior a su fin.</translation></message>
<message><source>its text is damaged</source><translation>su texto está dañado</translation></message>
<message><source>its time stamps</source><translation>sus marcas de tiempo</translation></message>
<message><source>its time stamps do not give it</source><translation>sus marcas de tiempo no lo dan</translation></message>
<message><source>its window or trigger settings are not possible</source><translation>sus ajustes de ventana o de disparo no son posibles</translation></message>
<message><source>jumped by %1 s</source><translation>saltaron %1 s</translation></message>
<message><source>key down</source><translation>key down</translation></message>
<message><source>key up</source><translation>key up</translation></message>
<message><source>knowing the run alone would score %1</source><translation>con solo saber la serie se obtendría %1</translation></message>
<message><source>left mastoid</source><translation>mastoides izquierda</translation></message>
<message><source>liblsl %1 is installed.</source><translation>liblsl %1 está instalada.</translation></message>
<message><source>libusb cannot reach the g.USBamp %1.</source><translation>libusb no puede acceder al g.USBamp %1.</translation></message>
<message><source>line %1 has %2 columns, over %3</source><translation>la línea %1 tiene %2 columnas, más de %3</translation></message>
<message><source>line %1 is over %2 characters long</source><translation>la línea %1 tiene más de %2 caracteres</translation></message>
<message><source>mCPS from %1 Hz needs more than %2 s.</source><translation>mCPS desde %1 Hz necesita más de %2 s.</translation></message>
<message><source>mCPS takes 1 to %1 channels, but there are %2.</source><translation>mCPS admite de 1 a %1 canales, pero hay %2.</translation></message>
<message><source>mCPS takes complex coefficients shaped (..., channels, samples).</source><translation>mCPS takes complex coefficients shaped (..., channels, samples).</translation></message>
<message><source>map worker</source><translation>el cálculo de los mapas</translation></message>
<message><source>marked bad</source><translation>marked bad</translation></message>
<message><source>marked by hand</source><translation>marcado a mano</translation></message>
<message><source>marked by the operator</source><translation>marked by the operator</translation></message>
<message><source>marked good</source><translation>marked good</translation></message>
<message><source>marked in review</source><translation>marked in review</translation></message>
<message><source>marker infos</source><translation>marker infos</translation></message>
<message><source>mean power, %1</source><translation>potencia media, %1</translation></message>
<message><source>median</source><translation>mediana</translation></message>
<message><source>microphone</source><translation>micrófono</translation></message>
<message><source>module 'phasewell' has no attribute %1</source><translation>module 'phasewell' has no attribute %1</translation></message>
<message><source>more trials</source><translation>más ensayos</translation></message>
<message><source>most of its lines are not rows of numbers</source><translation>la mayoría de sus líneas no son filas de números</translation></message>
<message><source>name %1, which %2 is like.</source><translation>nombre %1, a la que se parece %2.</translation></message>
<message><source>name the BrainFlow board that made the data.</source><translation>nombre la placa de BrainFlow que produjo los datos.</translation></message>
<message><source>names each archive after its file, and two have the same name</source><translation>nombra cada archivo como su grabación, y dos se llaman igual</translation></message>
<message><source>no answer has the key %1.</source><translation>ninguna respuesta tiene la tecla %1.</translation></message>
<message><source>no difference is shown</source><translation>no se demuestra diferencia</translation></message>
<message><source>no signal</source><translation>sin señal</translation></message>
<message><source>no signal on %1</source><translation>sin señal en %1</translation></message>
<message><source>no signal on any channel</source><translation>sin señal en ningún canal</translation></message>
<message><source>noise</source><translation>ruido</translation></message>
<message><source>noise on %1</source><translation>ruido en %1</translation></message>
<message><source>none</source><translation>ninguno</translation></message>
<message><source>not above chance</source><translation>not above chance</translation></message>
<message><source>not above chance within runs</source><translation>not above chance within runs</translation></message>
<message><source>not above chance, confounded with run</source><translation>not above chance, confounded with run</translation></message>
<message><source>not usable</source><translation>no utilizable</translation></message>
<message><source>nothing gives {%1} a value.</source><translation>nada da un valor a {%1}.</translation></message>
<message><source>number of records</source><translation>número de registros</translation></message>
<message><source>number of samples in a record of %1</source><translation>número de muestras por registro de %1</translation></message>
<message><source>number of signals</source><translation>número de señales</translation></message>
<message><source>of type</source><translation>of type</translation></message>
<message><source>of type %1</source><translation>de tipo %1</translation></message>
<message><source>on the serial port %1</source><translation>en el puerto serie %1</translation></message>
<message><source>or *, nor end in a dot or a space.</source><translation>ni *, ni terminar en punto o espacio.</translation></message>
<message><source>other phases</source><translation>otras fases</translation></message>
<message><source>other time</source><translation>el resto del tiempo</translation></message>
<message><source>other words</source><translation>otras palabras</translation></message>
<message><source>paused</source><translation>en pausa</translation></message>
<message><source>permission is denied.</source><translation>permiso denegado.</translation></message>
<message><source>picture</source><translation>imagen</translation></message>
<message><source>power</source><translation>potencia</translation></message>
<message><source>protocol</source><translation>protocolo</translation></message>
<message><source>rank-sum test of power</source><translation>prueba de suma de rangos de la potencia</translation></message>
<message><source>relaxing</source><translation>relajándose</translation></message>
<message><source>rest scores %1 SD</source><translation>el reposo puntúa %1 DE</translation></message>
<message><source>rig file</source><translation>archivo de equipo</translation></message>
<message><source>rows must be equally long, with no sign twice.</source><translation>las filas deben ser igual de largas, sin ningún signo repetido.</translation></message>
<message><source>runs</source><translation>series</translation></message>
<message><source>sample numbers jump</source><translation>numeraciones de muestra saltan</translation></message>
<message><source>second files</source><translation>second files</translation></message>
<message><source>separate runs</source><translation>series distintas</translation></message>
<message><source>separate stretches of time</source><translation>tramos de tiempo distintos</translation></message>
<message><source>session</source><translation>sesión</translation></message>
<message><source>setting the level</source><translation>fijando el nivel</translation></message>
<message><source>simulated samples</source><translation>simulated samples</translation></message>
<message><source>some samples are not numbers</source><translation>algunas muestras no son números</translation></message>
<message><source>sound</source><translation>sonido</translation></message>
<message><source>sound output</source><translation>salida de sonido</translation></message>
<message><source>source paused</source><translation>source paused</translation></message>
<message><source>source resumed</source><translation>source resumed</translation></message>
<message><source>spelling needs speller = "flash".</source><translation>deletrear necesita speller = "flash".</translation></message>
<message><source>stronger</source><translation>más fuerte</translation></message>
<message><source>subject</source><translation>sujeto</translation></message>
<message><source>subjects</source><translation>sujetos</translation></message>
<message><source>switch</source><translation>interruptor</translation></message>
<message><source>test signal</source><translation>señal de prueba</translation></message>
<message><source>that needs a further package.</source><translation>hace falta otro paquete.</translation></message>
<message><source>the %1</source><translation>el %1</translation></message>
<message><source>the %1 in its EDF header is %2, not a count</source><translation>el %L1 de su cabecera EDF es %2, y no una cantidad</translation></message>
<message><source>the DT9816 has no %1 Hz rate.</source><translation>el DT9816 no tiene un muestreo de %1 Hz.</translation></message>
<message><source>the DT9816 has no gain of %1.</source><translation>el DT9816 no tiene una ganancia de %1.</translation></message>
<message><source>the DT9816 is closed</source><translation>el DT9816 está cerrado</translation></message>
<message><source>the DT9816 would be silent for too long.</source><translation>el DT9816 callaría demasiado tiempo.</translation></message>
<message><source>the OpenBCI Cyton</source><translation>el OpenBCI Cyton</translation></message>
<message><source>the OpenBCI Cyton's dongle</source><translation>el adaptador del OpenBCI Cyton</translation></message>
<message><source>the clusters</source><translation>los grupos</translation></message>
<message><source>the code of %1 is %2, and eight lines carry 1 to 255.</source><translation>el código de %1 es %2, y ocho líneas llevan de 1 a 255.</translation></message>
<message><source>the decoders differ</source><translation>los decodificadores difieren</translation></message>
<message><source>the five vowels</source><translation>las cinco vocales</translation></message>
<message><source>the g.USBamp %1 is not in use.</source><translation>el g.USBamp %1 no está en uso.</translation></message>
<message><source>the g.USBamp cannot have a filter %1 at %2 Hz.</source><translation>el g.USBamp no puede tener un filtro %1 a %2 Hz.</translation></message>
<message><source>the g.USBamp has no %1 Hz rate.</source><translation>el g.USBamp no tiene un muestreo de %1 Hz.</translation></message>
<message><source>the g.USBamp has no filter %1 at %2 Hz.</source><translation>el g.USBamp no tiene el filtro %1 a %2 Hz.</translation></message>
<message><source>the g.USBamp is closed</source><translation>el g.USBamp está cerrado</translation></message>
<message><source>the g.USBamp measures them only through g.tec's library, not raw USB.</source><translation>el g.USBamp solo las mide con la biblioteca de g.tec, y no por USB directo.</translation></message>
<message><source>the g.USBamp would be silent for too long.</source><translation>el g.USBamp callaría demasiado tiempo.</translation></message>
<message><source>the g.USBamp's raw USB back end</source><translation>el acceso directo por USB al g.USBamp</translation></message>
<message><source>the grid has no %1 to spell.</source><translation>la cuadrícula no tiene %1 para deletrear.</translation></message>
<message><source>the microphone %1</source><translation>el micrófono %1</translation></message>
<message><source>the paths of its files would be too long</source><translation>las rutas de sus archivos serían demasiado largas</translation></message>
<message><source>the phase lasts only %1 s.</source><translation>la fase solo dura %1 s.</translation></message>
<message><source>the resolution of %1 is %2</source><translation>la resolución de %1 es %2</translation></message>
<message><source>the run would have %1 trials.</source><translation>la serie tendría %1 ensayos.</translation></message>
<message><source>the score wavers %1 times as much</source><translation>el puntaje oscila %1 veces más</translation></message>
<message><source>the simulated amplifier does not answer</source><translation>el amplificador simulado no responde</translation></message>
<message><source>the simulated amplifier was unplugged</source><translation>se desconectó el amplificador simulado</translation></message>
<message><source>the simulated microphone</source><translation>el micrófono simulado</translation></message>
<message><source>the state %1</source><translation>el estado %1</translation></message>
<message><source>the test files</source><translation>los archivos de prueba</translation></message>
<message><source>the trigger box</source><translation>la caja de disparos</translation></message>
<message><source>there are %1 names, but %2 delivers %3 EEG inputs.</source><translation>hay %1 nombres, pero %L2 entrega %3 entradas de EEG.</translation></message>
<message><source>there are %1 values for %2 inputs of the DT9816.</source><translation>hay %1 valores para %2 entradas del DT9816.</translation></message>
<message><source>there is more than one DT9816.</source><translation>hay más de un DT9816.</translation></message>
<message><source>there is no %1 %2 beside the protocol or among the bundled ones.</source><translation>no existe %L1 %2 junto al protocolo ni entre los incluidos.</translation></message>
<message><source>there is no %1 %2.</source><translation>no existe %L1 %2.</translation></message>
<message><source>there is no %1 among the %2.</source><translation>no existe %1 entre los controladores (%2).</translation></message>
<message><source>there is no such key.</source><translation>no existe esa clave.</translation></message>
<message><source>there is no such port.</source><translation>no existe ese puerto.</translation></message>
<message><source>there is only a %1-bit one, %2, and Python is %3-bit</source><translation>solo hay una de %1 bits, %2, y Python es de %3 bits</translation></message>
<message><source>this DT9816 has only inputs 0 to %1.</source><translation>este DT9816 solo tiene las entradas 0 a %1.</translation></message>
<message><source>this is missing.</source><translation>falta esto.</translation></message>
<message><source>this key is given twice, in different spellings.</source><translation>esta clave se da dos veces, escrita de distinta forma.</translation></message>
<message><source>this needs a [speller] table with the grid's rows.</source><translation>esto necesita una tabla [speller] con las filas de la cuadrícula.</translation></message>
<message><source>this run has nothing in it.</source><translation>esta serie no contiene nada.</translation></message>
<message><source>this text is too long, or its names refer to themselves.</source><translation>este texto es demasiado largo, o sus nombres se refieren a sí mismos.</translation></message>
<message><source>time stamps jump ahead</source><translation>marcas de tiempo saltan adelante</translation></message>
<message><source>time stamps jump back</source><translation>marcas de tiempo retroceden</translation></message>
<message><source>too little for EEG.</source><translation>muy poco para ser EEG.</translation></message>
<message><source>too much for EEG.</source><translation>demasiado para ser EEG.</translation></message>
<message><source>trigger box</source><translation>caja de disparos</translation></message>
<message><source>unfiltered, %1 reference</source><translation>sin filtrar, referencia %1</translation></message>
<message><source>unlike its neighbours</source><translation>distinto de sus vecinos</translation></message>
<message><source>valid dictionary</source><translation>valid dictionary</translation></message>
<message><source>valid tuple</source><translation>valid tuple</translation></message>
<message><source>warming up</source><translation>preparándose</translation></message>
<message><source>weaker</source><translation>más débil</translation></message>
<message><source>whole recording</source><translation>whole recording</translation></message>
<message><source>whole runs</source><translation>series enteras</translation></message>
<message><source>whole subjects</source><translation>sujetos enteros</translation></message>
<message><source>windows</source><translation>ventanas</translation></message>
<message><source>with a switch</source><translation>with a switch</translation></message>
<message><source>within runs</source><translation>within runs</translation></message>
<message><source>write a condition as name, not name, or name = value.</source><translation>escriba una condición como nombre, not nombre, o nombre = valor.</translation></message>
</context><context><name>windows</name>
<message><source> (measured %1)</source><translation> (medidos %1)</translation></message>
<message><source> (practice)</source><translation> (práctica)</translation></message>
<message><source> (simulated)</source><translation> (simulada)</translation></message>
<message><source> at %1× speed</source><translation> a velocidad %1×</translation></message>
<message><source> at full speed</source><translation> a toda velocidad</translation></message>
<message><source> s each</source><translation> s cada una</translation></message>
<message><source> · event: %1</source><translation> · evento: %1</translation></message>
<message><source> · paused</source><translation> · en pausa</translation></message>
<message><source> · pausing after this trial</source><translation> · pausa tras este ensayo</translation></message>
<message><source> · trial %1 of %2</source><translation> · ensayo %1 de %2</translation></message>
<message><source>%1 Click a head.</source><translation>%1 Haga clic en una cabeza.</translation></message>
<message><source>%1 There are %2 electrodes.</source><translation>%1 Hay %2 electrodos.</translation></message>
<message><source>%1 activation</source><translation>%1 activación</translation></message>
<message><source>%1 activations</source><translation>%1 activaciones</translation></message>
<message><source>%1 and %2 more</source><translation>%1 y %2 más</translation></message>
<message><source>%1 at %2 Hz, z = %3</source><translation>%1 a %2 Hz, z = %3</translation></message>
<message><source>%1 channels</source><translation>%1 canales</translation></message>
<message><source>%1 exists already, and is kept. Choose another name.</source><translation>%1 ya existe, y se conserva. Elija otro nombre.</translation></message>
<message><source>%1 frames/s</source><translation>%1 cuadros/s</translation></message>
<message><source>%1 in all · runs: %2 · trials: %3</source><translation>%1 en total · series: %2 · ensayos: %3</translation></message>
<message><source>%1 left</source><translation>quedan %1</translation></message>
<message><source>%1 of %2</source><translation>%1 de %2</translation></message>
<message><source>%1 of %2 hit, %3 false</source><translation>%1 aciertos de %2, %3 falsas</translation></message>
<message><source>%1 of %2 s windows</source><translation>%1 de ventanas de %2 s</translation></message>
<message><source>%1 reference</source><translation>referencia: %1</translation></message>
<message><source>%1 tells the classes apart, above chance.</source><translation>%1 distingue las clases, por encima del azar.</translation></message>
<message><source>%1, all kinds as one (%2)</source><translation>%1, todos los tipos juntos (%2)</translation></message>
<message><source>%1. Click one to mark it bad, or good.</source><translation>%1. Haga clic en uno para marcarlo malo, o bueno.</translation></message>
<message><source>%1: %2 is not a number.</source><translation>%1: %2 no es un número.</translation></message>
<message><source>%1: end the name with %2.</source><translation>%1: termine el nombre en %2.</translation></message>
<message><source>%1: give a whole number from %2 to %3.</source><translation>%1: indique un número entero de %2 a %3.</translation></message>
<message><source>%1: give both numbers, or neither.</source><translation>%1: indique ambos números, o ninguno.</translation></message>
<message><source>%1: tick at least one event on each side.</source><translation>%1: marque al menos un evento de cada lado.</translation></message>
<message><source>%1: together more in %2 than in %3</source><translation>%1: más juntos en %2 que en %3</translation></message>
<message><source>%1: use plain letters and digits, such as 01, and never a name.</source><translation>%1: use letras sin acento y dígitos, como 01, y nunca un nombre.</translation></message>
<message><source>%1; %2 weaker</source><translation>%1; %2 más débiles</translation></message>
<message><source>%1;;All files (*)</source><translation>%1;;Todos los archivos (*)</translation></message>
<message><source>%1× speed</source><translation>velocidad %1×</translation></message>
<message><source>&amp;Add run…</source><translation>&amp;Añadir serie…</translation></message>
<message><source>&amp;All</source><translation>&amp;Todos</translation></message>
<message><source>&amp;Back</source><translation>&amp;Volver</translation></message>
<message><source>&amp;Band</source><translation>&amp;Banda</translation></message>
<message><source>&amp;Browse…</source><translation>&amp;Examinar…</translation></message>
<message><source>&amp;Cancel</source><translation>&amp;Cancelar</translation></message>
<message><source>&amp;Cancel the job</source><translation>&amp;Cancelar el trabajo</translation></message>
<message><source>&amp;Clean</source><translation>L&amp;impio</translation></message>
<message><source>&amp;Copy this one…</source><translation>&amp;Copiar este…</translation></message>
<message><source>&amp;Data folder</source><translation>Carpeta de &amp;datos</translation></message>
<message><source>&amp;Discard</source><translation>&amp;Descartar</translation></message>
<message><source>&amp;Drop them</source><translation>&amp;Descartarlos</translation></message>
<message><source>&amp;Edit the phrases…</source><translation>&amp;Editar las frases…</translation></message>
<message><source>&amp;Edit this one…</source><translation>&amp;Editar este…</translation></message>
<message><source>&amp;Electrodes</source><translation>&amp;Electrodos</translation></message>
<message><source>&amp;Force it</source><translation>&amp;Forzar</translation></message>
<message><source>&amp;Force it to end…</source><translation>&amp;Forzar su fin…</translation></message>
<message><source>&amp;Full screen</source><translation>Pantalla comp&amp;leta</translation></message>
<message><source>&amp;Go on</source><translation>&amp;Continuar</translation></message>
<message><source>&amp;Go on with it</source><translation>&amp;Seguir con él</translation></message>
<message><source>&amp;Import from BCI2000…</source><translation>&amp;Importar de BCI2000…</translation></message>
<message><source>&amp;Keep editing</source><translation>&amp;Seguir editando</translation></message>
<message><source>&amp;Kind of run</source><translation>&amp;Tipo de serie</translation></message>
<message><source>&amp;Maps</source><translation>&amp;Mapas</translation></message>
<message><source>&amp;None</source><translation>&amp;Ninguno</translation></message>
<message><source>&amp;Not yet</source><translation>&amp;Todavía no</translation></message>
<message><source>&amp;One on each line</source><translation>&amp;Una en cada línea</translation></message>
<message><source>&amp;Open…</source><translation>&amp;Abrir…</translation></message>
<message><source>&amp;Pause</source><translation>&amp;Pausar</translation></message>
<message><source>&amp;Reference</source><translation>&amp;Referencia</translation></message>
<message><source>&amp;Resume</source><translation>&amp;Reanudar</translation></message>
<message><source>&amp;Sensitivity</source><translation>&amp;Sensibilidad</translation></message>
<message><source>&amp;Skip it</source><translation>&amp;Saltarla</translation></message>
<message><source>&amp;Start anyway</source><translation>&amp;Iniciar de todos modos</translation></message>
<message><source>&amp;Stop</source><translation>&amp;Detener</translation></message>
<message><source>&amp;Stop and close</source><translation>&amp;Detener y cerrar</translation></message>
<message><source>&amp;Stop it</source><translation>&amp;Detener</translation></message>
<message><source>&amp;Subject</source><translation>&amp;Sujeto</translation></message>
<message><source>&amp;Summary</source><translation>Re&amp;sumen</translation></message>
<message><source>&amp;Threshold r</source><translation>&amp;Umbral r</translation></message>
<message><source>&amp;User's window</source><translation>&amp;Ventana del usuario</translation></message>
<message><source>&amp;Wait</source><translation>&amp;Esperar</translation></message>
<message><source>&amp;Zoom</source><translation>&amp;Ampliación</translation></message>
<message><source>, 1 in %1 shown</source><translation>, 1 de cada %1</translation></message>
<message><source>, session %1</source><translation>, sesión %1</translation></message>
<message><source>, the choice of the test</source><translation>, el que eligió la prueba</translation></message>
<message><source>A BIDS data set</source><translation>Un conjunto de datos BIDS</translation></message>
<message><source>A Cyton has 8 inputs, or 16 with a Daisy.</source><translation>Un Cyton tiene 8 entradas, o 16 con una Daisy.</translation></message>
<message><source>A DT9816 has 6 inputs.</source><translation>Un DT9816 tiene 6 entradas.</translation></message>
<message><source>A board of phrases</source><translation>Un tablero de frases</translation></message>
<message><source>A call bell</source><translation>Un timbre</translation></message>
<message><source>A channel, state or variable with codes</source><translation>Un canal, estado o variable con códigos</translation></message>
<message><source>A code such as 01, never a name</source><translation>Un código como 01, nunca un nombre</translation></message>
<message><source>A job is under way. Cancel it, and close Phasewell?</source><translation>Hay un trabajo en curso. ¿Cancelarlo, y cerrar Phasewell?</translation></message>
<message><source>A key goes to whichever program has the focus, and a click to where the pointer is.</source><translation>Una tecla va al programa que tenga el foco, y un clic adonde esté el puntero.</translation></message>
<message><source>A minute, at most.</source><translation>Por minuto, a lo sumo.</translation></message>
<message><source>A new rig</source><translation>Un equipo nuevo</translation></message>
<message><source>A real-time EEG brain-computer interface, for research. It is not a medical device.</source><translation>Una interfaz cerebro-computadora de EEG en tiempo real, para investigación. No es un dispositivo médico.</translation></message>
<message><source>About</source><translation>Acerca de</translation></message>
<message><source>About Phasewell</source><translation>Acerca de Phasewell</translation></message>
<message><source>Add a data folder…</source><translation>Añadir carpeta de datos…</translation></message>
<message><source>Add a recording.</source><translation>Añada una grabación.</translation></message>
<message><source>Add a run</source><translation>Añadir una serie</translation></message>
<message><source>Add files…</source><translation>Añadir archivos…</translation></message>
<message><source>Add the run</source><translation>Añadir la serie</translation></message>
<message><source>Against</source><translation>Contra</translation></message>
<message><source>Age</source><translation>Edad</translation></message>
<message><source>All</source><translation>Todas</translation></message>
<message><source>All frequencies</source><translation>Todas las frecuencias</translation></message>
<message><source>All is well.</source><translation>Todo está bien.</translation></message>
<message><source>All signals</source><translation>Todas las señales</translation></message>
<message><source>All subjects</source><translation>Todos los sujetos</translation></message>
<message><source>All that are found; or the master's first</source><translation>Todos los que haya; o primero el del maestro</translation></message>
<message><source>All, or some such as C3, Cz, C4</source><translation>Todos, o algunos como C3, Cz, C4</translation></message>
<message><source>Also open the maps in a window (for one subject)</source><translation>Abrir también los mapas en una ventana (para un solo sujeto)</translation></message>
<message><source>Also score each pair: all, or one class</source><translation>Evaluar también cada par: all, o una clase</translation></message>
<message><source>Also search it for LSL streams</source><translation>Buscar también flujos LSL en ella</translation></message>
<message><source>Also use the trials that were marked as eyes</source><translation>Usar también los ensayos marcados como ojos</translation></message>
<message><source>Ambidextrous</source><translation>Ambidiestra</translation></message>
<message><source>Amplifier</source><translation>Amplificador</translation></message>
<message><source>Amplifiers on USB</source><translation>Amplificadores por USB</translation></message>
<message><source>Analyse</source><translation>Analizar</translation></message>
<message><source>Another key</source><translation>Otra tecla</translation></message>
<message><source>Any that takes a byte</source><translation>Cualquiera que reciba un byte</translation></message>
<message><source>Arduino</source><translation>Arduino</translation></message>
<message><source>As calibrated, such as: imagine a tune</source><translation>La calibrada, como: imagine una melodía</translation></message>
<message><source>As recorded</source><translation>Tal como se grabó</translation></message>
<message><source>Ask to &amp;confirm</source><translation>&amp;Confirmar</translation></message>
<message><source>Attempts hit. The amber mark is what firing at random would hit.</source><translation>Intentos acertados. La marca ámbar es lo que acertaría activándose al azar.</translation></message>
<message><source>Auto: %1 µV</source><translation>Auto: %1 µV</translation></message>
<message><source>Average</source><translation>Promedio</translation></message>
<message><source>BCI2000 states</source><translation>Estados de BCI2000</translation></message>
<message><source>Balanced accuracy, with its 95% interval. The amber mark is chance.</source><translation>Exactitud balanceada, con su intervalo del 95%. La marca ámbar es el azar.</translation></message>
<message><source>Band of the maps</source><translation>Banda de los mapas</translation></message>
<message><source>Begin with 20 s of rest, which also checks the signal</source><translation>Empezar con 20 s de reposo, que también comprueban la señal</translation></message>
<message><source>Board</source><translation>Placa</translation></message>
<message><source>Both</source><translation>Ambos</translation></message>
<message><source>Brain Products TriggerBox</source><translation>Brain Products TriggerBox</translation></message>
<message><source>Brain Products TriggerBox Plus</source><translation>Brain Products TriggerBox Plus</translation></message>
<message><source>Brain only</source><translation>Solo cerebro</translation></message>
<message><source>BrainFlow headset: Muse, Ganglion, Unicorn and others</source><translation>Diadema de BrainFlow: Muse, Ganglion, Unicorn y otras</translation></message>
<message><source>Browse, or pick a recent one</source><translation>Examine, o elija uno reciente</translation></message>
<message><source>Browse…</source><translation>Examinar…</translation></message>
<message><source>C&amp;hannels…</source><translation>Canales…</translation></message>
<message><source>C&amp;hime</source><translation>&amp;Tono</translation></message>
<message><source>CLIPPING: lower the gain</source><translation>SATURA: baje la ganancia</translation></message>
<message><source>Calibrate</source><translation>Calibrar</translation></message>
<message><source>Calibrate a switch</source><translation>Calibrar un interruptor</translation></message>
<message><source>Calibrate again</source><translation>Calibrar de nuevo</translation></message>
<message><source>Calibrate from what was recorded</source><translation>Calibrar con lo grabado</translation></message>
<message><source>Calling. Click here to answer</source><translation>Llamando. Haga clic aquí para atender</translation></message>
<message><source>Cancelled.</source><translation>Cancelado.</translation></message>
<message><source>Cannot read %1: %2.</source><translation>No se puede leer %1: %2.</translation></message>
<message><source>Channels</source><translation>Canales</translation></message>
<message><source>Channels to show</source><translation>Canales que mostrar</translation></message>
<message><source>Check</source><translation>Revisar</translation></message>
<message><source>Check electrodes</source><translation>Revisar electrodos</translation></message>
<message><source>Check the electrodes, then press Start.</source><translation>Revise los electrodos y pulse Iniciar.</translation></message>
<message><source>Check the timing</source><translation>Probar los tiempos</translation></message>
<message><source>Check this computer</source><translation>Revisar la computadora</translation></message>
<message><source>Choose a folder for the recordings.</source><translation>Elija una carpeta para las grabaciones.</translation></message>
<message><source>Choose a folder to save in.</source><translation>Elija una carpeta donde guardar.</translation></message>
<message><source>Choose a protocol.</source><translation>Elija un protocolo.</translation></message>
<message><source>Choose a recording.</source><translation>Elija una grabación.</translation></message>
<message><source>Choose a source.</source><translation>Elija una fuente.</translation></message>
<message><source>Choose one</source><translation>Elija uno</translation></message>
<message><source>Choose the serial port of the Cyton's dongle.</source><translation>Elija el puerto serie del adaptador del Cyton.</translation></message>
<message><source>Classes</source><translation>Clases</translation></message>
<message><source>Clean (1)</source><translation>Limpio (1)</translation></message>
<message><source>Click a channel to mark it bad, or good again.</source><translation>Haga clic en un canal para marcarlo malo, o bueno otra vez.</translation></message>
<message><source>Click a channel's name to mark it bad. Drag to mark a bad stretch, and right-click to clear it.</source><translation>Haga clic en el nombre de un canal para marcarlo malo. Arrastre para marcar un tramo malo, y quítelo con un clic derecho.</translation></message>
<message><source>Click the electrodes in the order of the amplifier's inputs. Click one again to take it out. Names that are not on the head, such as VEOG, can be typed.</source><translation>Haga clic en los electrodos en el orden de las entradas del amplificador. Otro clic quita uno. Los nombres que no están en la cabeza, como VEOG, se pueden escribir.</translation></message>
<message><source>Click the mouse</source><translation>Hacer clic</translation></message>
<message><source>Clipping: the electrode is off, or the gain is too high.</source><translation>Saturado: el electrodo está suelto, o la ganancia es muy alta.</translation></message>
<message><source>Close</source><translation>Cerrar</translation></message>
<message><source>Close the eyes</source><translation>Cerrar los ojos</translation></message>
<message><source>Close the maps' window when you are done.</source><translation>Cierre la ventana de los mapas cuando termine.</translation></message>
<message><source>Closing the console stops the recording. What was recorded is kept.</source><translation>Cerrar la consola detiene la grabación. Lo grabado se conserva.</translation></message>
<message><source>Closing the console stops the sitting. What was recorded is kept.</source><translation>Cerrar la consola detiene la sesión. Lo grabado se conserva.</translation></message>
<message><source>Cluster %1</source><translation>Grupo %1</translation></message>
<message><source>Complete</source><translation>Completa</translation></message>
<message><source>Confirm</source><translation>Confirmar</translation></message>
<message><source>Console</source><translation>Consola</translation></message>
<message><source>Contrast</source><translation>Contraste</translation></message>
<message><source>Contrast whole files with these.</source><translation>Contrastar archivos enteros con estos.</translation></message>
<message><source>Convert</source><translation>Convertir</translation></message>
<message><source>Convert this run</source><translation>Convertir esta serie</translation></message>
<message><source>Cues</source><translation>Indicaciones</translation></message>
<message><source>Cues are less steady than they should be.</source><translation>Las indicaciones son menos regulares de lo debido.</translation></message>
<message><source>Cues are on time.</source><translation>Las indicaciones llegan a tiempo.</translation></message>
<message><source>Cut short</source><translation>Interrumpida</translation></message>
<message><source>Cut short in run %1 of %2</source><translation>Interrumpida: serie %1 de %2</translation></message>
<message><source>Data Translation DT9816</source><translation>Data Translation DT9816</translation></message>
<message><source>Data folder</source><translation>Carpeta de datos</translation></message>
<message><source>Decoder</source><translation>Decodificador</translation></message>
<message><source>Decoder for feedback</source><translation>Decodificador en vivo</translation></message>
<message><source>Decoder: %1</source><translation>Decodificador: %1</translation></message>
<message><source>Decoders</source><translation>Decodificadores</translation></message>
<message><source>Delay</source><translation>Retardo</translation></message>
<message><source>Describe</source><translation>Describir</translation></message>
<message><source>Discard (3)</source><translation>Descartar (3)</translation></message>
<message><source>Display filter</source><translation>Filtro de la vista</translation></message>
<message><source>Display filter. Raw is as recorded, with no reference.</source><translation>Filtro de la vista. Crudo es tal como se graba, sin referencia.</translation></message>
<message><source>Do not fill that monitor</source><translation>No llenar ese monitor</translation></message>
<message><source>Drawn anew</source><translation>Al azar</translation></message>
<message><source>E&amp;yes</source><translation>O&amp;jos</translation></message>
<message><source>Edit as text…</source><translation>Editar como texto…</translation></message>
<message><source>Electrode quality</source><translation>Calidad de los electrodos</translation></message>
<message><source>Electrodes</source><translation>Electrodos</translation></message>
<message><source>English</source><translation>Inglés</translation></message>
<message><source>Epoch</source><translation>Época</translation></message>
<message><source>Epochs of each class</source><translation>Épocas de cada clase</translation></message>
<message><source>Events</source><translation>Eventos</translation></message>
<message><source>Events from</source><translation>Eventos de</translation></message>
<message><source>Events that are neither task nor rest</source><translation>Eventos que no son tarea ni reposo</translation></message>
<message><source>Events to compare as they come, such as A, B</source><translation>Eventos que comparar según llegan, como A, B</translation></message>
<message><source>Evidence</source><translation>Evidencia</translation></message>
<message><source>Example rig: %1</source><translation>Equipo de ejemplo: %1</translation></message>
<message><source>Export</source><translation>Exportar</translation></message>
<message><source>Export speech</source><translation>Exportar habla</translation></message>
<message><source>Eyes (2)</source><translation>Ojos (2)</translation></message>
<message><source>Failed</source><translation>Fallaron</translation></message>
<message><source>False activations</source><translation>Activaciones falsas</translation></message>
<message><source>False an hour.</source><translation>Falsas por hora.</translation></message>
<message><source>Female</source><translation>Femenino</translation></message>
<message><source>Fewest good trials: %1</source><translation>Menos ensayos buenos: %1</translation></message>
<message><source>Figure</source><translation>Figura</translation></message>
<message><source>Find how well decoders tell classes apart, on trials that they were not fitted to.</source><translation>Averigüe qué tan bien distinguen las clases los decodificadores, en ensayos con los que no se ajustaron.</translation></message>
<message><source>Findings</source><translation>Hallazgos</translation></message>
<message><source>Finishing…</source><translation>Terminando…</translation></message>
<message><source>Fire only on a second effort</source><translation>Activarse solo con un segundo esfuerzo</translation></message>
<message><source>Fit</source><translation>Ajustar</translation></message>
<message><source>Fit a decoder to all the trials, to give feedback in an experiment or to try in a replay.</source><translation>Ajuste un decodificador a todos los ensayos, para dar retroalimentación en un experimento o probarlo en una reproducción.</translation></message>
<message><source>Flat: the lead is unplugged or shorted.</source><translation>Plano: el cable está desconectado o en corto.</translation></message>
<message><source>Flip a patch with each screen</source><translation>Alternar un recuadro con cada pantalla</translation></message>
<message><source>Folds</source><translation>Particiones</translation></message>
<message><source>Force it</source><translation>Forzar</translation></message>
<message><source>Format</source><translation>Formato</translation></message>
<message><source>Free recording</source><translation>Grabación libre</translation></message>
<message><source>Free software under the BSD 3-Clause licence. It uses Qt %1, under the LGPL.</source><translation>Software libre bajo la licencia BSD de 3 cláusulas. Usa Qt %1, bajo la LGPL.</translation></message>
<message><source>Frequencies</source><translation>Frecuencias</translation></message>
<message><source>From -5 to 5.</source><translation>De -5 a 5.</translation></message>
<message><source>From 0 to 0.9.</source><translation>De 0 a 0.9.</translation></message>
<message><source>From recordings</source><translation>Con grabaciones</translation></message>
<message><source>From scalp to board: one, or one for each input</source><translation>De la cabeza a la placa: una, o una por entrada</translation></message>
<message><source>Full speed</source><translation>A toda velocidad</translation></message>
<message><source>Gain</source><translation>Ganancia</translation></message>
<message><source>Give the subject's code, such as 01.</source><translation>Indique el código del sujeto, como 01.</translation></message>
<message><source>Go on reviewing</source><translation>Seguir revisando</translation></message>
<message><source>Go on with this subject's unfinished sitting, at run %1 of %2</source><translation>Continuar la sesión inconclusa de este sujeto, en la serie %1 de %2</translation></message>
<message><source>Go on without %1</source><translation>Seguir sin %1</translation></message>
<message><source>Going on without %1.</source><translation>Se sigue sin %1.</translation></message>
<message><source>Good trials</source><translation>Ensayos buenos</translation></message>
<message><source>Good trials of each kind</source><translation>Ensayos buenos de cada tipo</translation></message>
<message><source>Good trials so far</source><translation>Ensayos buenos hasta ahora</translation></message>
<message><source>Guard</source><translation>Guardia</translation></message>
<message><source>Guard's budget</source><translation>Límite de la guardia</translation></message>
<message><source>HOLD</source><translation>ESPERA</translation></message>
<message><source>Handedness</source><translation>Lateralidad</translation></message>
<message><source>Help</source><translation>Ayuda</translation></message>
<message><source>Help (F1)</source><translation>Ayuda (F1)</translation></message>
<message><source>Hold Space: the subject performs the task</source><translation>Mantenga Espacio: el sujeto hace la tarea</translation></message>
<message><source>Holding: %1</source><translation>En espera: %1</translation></message>
<message><source>How closely phases must agree in a cluster</source><translation>Cuánto deben coincidir las fases en un grupo</translation></message>
<message><source>Hum: add gel, check the ground, and move mains cables away.</source><translation>Zumbido: añada gel, revise la tierra y aleje los cables de corriente.</translation></message>
<message><source>I am in pain</source><translation>Tengo dolor</translation></message>
<message><source>I am thirsty</source><translation>Tengo sed</translation></message>
<message><source>If it has one</source><translation>Si lo tiene</translation></message>
<message><source>Ignore</source><translation>Ignorar</translation></message>
<message><source>Imagine a well-known tune</source><translation>Imaginar una melodía conocida</translation></message>
<message><source>Imagine opening and closing both hands</source><translation>Imaginar que abre y cierra las dos manos</translation></message>
<message><source>ImaginedSpeech parameters (*.prm)</source><translation>Parámetros de ImaginedSpeech (*.prm)</translation></message>
<message><source>Impedances</source><translation>Impedancias</translation></message>
<message><source>Import from BCI2000</source><translation>Importar de BCI2000</translation></message>
<message><source>In Hz, as set on the amplifier.</source><translation>En Hz, como esté en el amplificador.</translation></message>
<message><source>In no cluster for more than half of the window</source><translation>En ningún grupo durante más de media ventana</translation></message>
<message><source>In place of folds.</source><translation>En lugar de particiones.</translation></message>
<message><source>It also does so by itself now and then.</source><translation>También la hace por su cuenta de vez en cuando.</translation></message>
<message><source>It comes straight after the present run.</source><translation>Va justo después de la serie en curso.</translation></message>
<message><source>It could not be done.</source><translation>No se pudo hacer.</translation></message>
<message><source>It failed.</source><translation>Falló.</translation></message>
<message><source>It operates</source><translation>Acciona</translation></message>
<message><source>Its channel</source><translation>Su canal</translation></message>
<message><source>Its items: %1</source><translation>Sus elementos: %1</translation></message>
<message><source>Its window is open. Close that when you are done.</source><translation>Su ventana está abierta. Ciérrela cuando termine.</translation></message>
<message><source>Jobs</source><translation>Trabajos</translation></message>
<message><source>Keep eyes</source><translation>Conservar ojos</translation></message>
<message><source>Keep the eyes and muscles out</source><translation>Dejar fuera los ojos y los músculos</translation></message>
<message><source>Keep them</source><translation>Guardarlas</translation></message>
<message><source>Keys (F1)</source><translation>Teclas (F1)</translation></message>
<message><source>Kind of activity</source><translation>Tipo de actividad</translation></message>
<message><source>Kind of box</source><translation>Tipo de caja</translation></message>
<message><source>Kind of job</source><translation>Tipo de trabajo</translation></message>
<message><source>LSL streams</source><translation>Flujos LSL</translation></message>
<message><source>Lab Streaming Layer (LSL) stream</source><translation>Flujo de Lab Streaming Layer (LSL)</translation></message>
<message><source>Language</source><translation>Idioma</translation></message>
<message><source>Last %1 s, unfiltered · white: median · amber: not good · blue: the maps' band</source><translation>Últimos %1 s, sin filtrar · blanco: mediana · ámbar: con fallas · azul: banda de los mapas</translation></message>
<message><source>Leave &amp;full screen</source><translation>Sa&amp;lir de pantalla completa</translation></message>
<message><source>Leave it closed, and show only the user's window</source><translation>Dejarla cerrada, y mostrar solo la ventana del usuario</translation></message>
<message><source>Leave one out at a time</source><translation>Dejar fuera uno cada vez</translation></message>
<message><source>Left out</source><translation>Excluidos</translation></message>
<message><source>Left out: %1.</source><translation>Excluidos: %1.</translation></message>
<message><source>Left-handed</source><translation>Zurda</translation></message>
<message><source>Length</source><translation>Duración</translation></message>
<message><source>Level</source><translation>Nivel</translation></message>
<message><source>List its libraries, sound devices, serial ports and amplifiers, and say what is missing.</source><translation>Vea sus bibliotecas, dispositivos de sonido, puertos serie y amplificadores, y lo que falta.</translation></message>
<message><source>Log</source><translation>Registro</translation></message>
<message><source>Long events to cut into epochs</source><translation>Eventos largos que cortar en épocas</translation></message>
<message><source>Look again</source><translation>Buscar otra vez</translation></message>
<message><source>Lost samples: %1</source><translation>Muestras perdidas: %1</translation></message>
<message><source>Low-pass</source><translation>Pasa-bajas</translation></message>
<message><source>Mains</source><translation>Red eléctrica</translation></message>
<message><source>Mains in Hz</source><translation>Red eléctrica en Hz</translation></message>
<message><source>Make a switch from recordings in which events mark the task. All else in them counts as rest.</source><translation>Cree un interruptor con grabaciones cuyos eventos marcan la tarea. Todo lo demás cuenta como reposo.</translation></message>
<message><source>Make the maps</source><translation>Hacer los mapas</translation></message>
<message><source>Male</source><translation>Masculino</translation></message>
<message><source>Map the phase clusters of two classes of event, and test whether they differ.</source><translation>Trace los grupos de fase de dos clases de eventos, y compruebe si difieren.</translation></message>
<message><source>Map's length</source><translation>Duración de un mapa</translation></message>
<message><source>Maps</source><translation>Mapas</translation></message>
<message><source>Maps of %1 – Phasewell</source><translation>Mapas de %1 – Phasewell</translation></message>
<message><source>Mark</source><translation>Marca</translation></message>
<message><source>Mark trial</source><translation>Marcar</translation></message>
<message><source>Measure</source><translation>Medir</translation></message>
<message><source>Measure how steadily this computer shows pictures and plays sounds. First run a cable from its sound output to its input. It takes about two minutes.</source><translation>Mida con qué regularidad muestra imágenes y emite sonidos esta computadora. Antes, conecte un cable de su salida de sonido a su entrada. Tarda unos dos minutos.</translation></message>
<message><source>Measure them on opening</source><translation>Medirlas al abrir</translation></message>
<message><source>Median</source><translation>Mediana</translation></message>
<message><source>Mental task</source><translation>Tarea mental</translation></message>
<message><source>Microphone</source><translation>Micrófono</translation></message>
<message><source>Microphone %1 dB</source><translation>Micrófono %1 dB</translation></message>
<message><source>Microvolts between traces</source><translation>Microvoltios entre trazos</translation></message>
<message><source>Missing: %1</source><translation>Falta: %1</translation></message>
<message><source>Mode</source><translation>Modo</translation></message>
<message><source>Mode: the very same cluster for most of a window.
Consensus: channels that were together for most of it.</source><translation>Moda: el mismo grupo exacto durante casi toda la ventana.
Consenso: canales que estuvieron juntos la mayor parte de ella.</translation></message>
<message><source>Models of several subjects</source><translation>Modelos de varios sujetos</translation></message>
<message><source>Momentary</source><translation>Momentáneo</translation></message>
<message><source>Momentary: a brief press. Toggle: on until the next activation.</source><translation>Momentáneo: una pulsación breve. Alternado: encendido hasta la siguiente activación.</translation></message>
<message><source>More</source><translation>Más</translation></message>
<message><source>More &amp;options</source><translation>Más &amp;opciones</translation></message>
<message><source>Music, 31–56 Hz</source><translation>Música, 31–56 Hz</translation></message>
<message><source>Name</source><translation>Nombre</translation></message>
<message><source>Name the file to save.</source><translation>Dé nombre al archivo que se guardará.</translation></message>
<message><source>Named after the recording</source><translation>Con el nombre de la grabación</translation></message>
<message><source>Needed if there are several</source><translation>Necesario si hay varios</translation></message>
<message><source>Network</source><translation>Red</translation></message>
<message><source>Neurospec MMBT-S</source><translation>Neurospec MMBT-S</translation></message>
<message><source>New sitting</source><translation>Nueva sesión</translation></message>
<message><source>Next</source><translation>Siguiente</translation></message>
<message><source>Next suggestion (N)</source><translation>Siguiente sugerencia (N)</translation></message>
<message><source>No</source><translation>No</translation></message>
<message><source>No data</source><translation>Sin datos</translation></message>
<message><source>No decoder is shown to be above chance.</source><translation>Ningún decodificador demuestra superar el azar.</translation></message>
<message><source>No link passes the test yet.</source><translation>Ningún enlace pasa aún la prueba.</translation></message>
<message><source>No link passes the test.</source><translation>Ningún enlace pasa la prueba.</translation></message>
<message><source>No notch</source><translation>Sin rechazo</translation></message>
<message><source>No program is set to open %1</source><translation>No hay un programa asignado para abrir %1</translation></message>
<message><source>No signal was lost.</source><translation>No se perdió señal.</translation></message>
<message><source>No stream was found. Start the program that sends it, on the same network.</source><translation>No se encontró ningún flujo. Inicie el programa que lo envía, en la misma red.</translation></message>
<message><source>No suggested blink is left to review.</source><translation>No queda ningún parpadeo sugerido por revisar.</translation></message>
<message><source>Noise: check the contact, and ask the subject to relax the jaw and neck.</source><translation>Ruido: revise el contacto y pida al sujeto que relaje mandíbula y cuello.</translation></message>
<message><source>None</source><translation>Ninguno</translation></message>
<message><source>None found.</source><translation>No se encontró ninguno.</translation></message>
<message><source>None.</source><translation>Ninguna.</translation></message>
<message><source>Not applied. %1</source><translation>No se aplicó. %1</translation></message>
<message><source>Not given</source><translation>Sin indicar</translation></message>
<message><source>Not saved. %1</source><translation>No se guardó. %1</translation></message>
<message><source>Not saved: end the name with .png or .svg, not %1.</source><translation>No se guardó: termine el nombre en .png o .svg, no %1.</translation></message>
<message><source>Notch</source><translation>Filtro de red</translation></message>
<message><source>Notch %1</source><translation>Rechazo %1</translation></message>
<message><source>Note</source><translation>Nota</translation></message>
<message><source>Notes</source><translation>Notas</translation></message>
<message><source>Notes: %1</source><translation>Notas: %1</translation></message>
<message><source>Nothing has been recorded here yet. Run an experiment, or choose another folder.</source><translation>Aquí todavía no se ha grabado nada. Haga un experimento, o elija otra carpeta.</translation></message>
<message><source>Nothing here</source><translation>Nada aquí</translation></message>
<message><source>Nothing was recorded:</source><translation>No se grabó nada:</translation></message>
<message><source>ON</source><translation>SÍ</translation></message>
<message><source>Once more, to confirm</source><translation>Otra vez, para confirmar</translation></message>
<message><source>Only for rehearsing with the simulated subject.</source><translation>Solo para un simulacro con el sujeto simulado.</translation></message>
<message><source>Only if a file gives none, or a wrong one.</source><translation>Solo si el archivo no lo da, o lo da mal.</translation></message>
<message><source>Only if you need it</source><translation>Solo si lo necesita</translation></message>
<message><source>Only these &amp;items</source><translation>Solo estos &amp;elementos</translation></message>
<message><source>Open a protocol</source><translation>Abrir un protocolo</translation></message>
<message><source>Open a rig file</source><translation>Abrir un archivo de equipo</translation></message>
<message><source>Open the &amp;log</source><translation>Abrir el &amp;registro</translation></message>
<message><source>Open the console</source><translation>Abrir la consola</translation></message>
<message><source>Open the report</source><translation>Abrir el informe</translation></message>
<message><source>Open the review</source><translation>Abrir la revisión</translation></message>
<message><source>Optional</source><translation>Opcional</translation></message>
<message><source>Optional: 1, 2 and so on</source><translation>Opcional: 1, 2, etcétera</translation></message>
<message><source>Optional; with commas between them</source><translation>Opcional; separados por comas</translation></message>
<message><source>Other</source><translation>Otro</translation></message>
<message><source>Other channels</source><translation>Otros canales</translation></message>
<message><source>Overview</source><translation>Descripción</translation></message>
<message><source>Pairs</source><translation>Pares</translation></message>
<message><source>Pause</source><translation>Pausar</translation></message>
<message><source>Pause (F5)</source><translation>Pausar (F5)</translation></message>
<message><source>Paused</source><translation>En pausa</translation></message>
<message><source>Permutations</source><translation>Permutaciones</translation></message>
<message><source>Person</source><translation>Persona</translation></message>
<message><source>Phase clusters</source><translation>Grupos de fase</translation></message>
<message><source>Phasewell failed unexpectedly: %1.</source><translation>Phasewell falló de forma inesperada: %1.</translation></message>
<message><source>Phasewell model</source><translation>Modelo de Phasewell</translation></message>
<message><source>Photodiode</source><translation>Fotodiodo</translation></message>
<message><source>Pick a person, and press Start. Their switch and these settings are remembered. Their own window says what to do, and can fill the screen.</source><translation>Elija a una persona y pulse Iniciar. Su interruptor y estos ajustes se recuerdan. Su propia ventana le dice qué hacer, y puede llenar la pantalla.</translation></message>
<message><source>Pick a person, or choose a switch.</source><translation>Elija a una persona, o un interruptor.</translation></message>
<message><source>Pick one, or type a new code such as 01</source><translation>Elija una, o escriba un código nuevo como 01</translation></message>
<message><source>Pictures, seen less logged</source><translation>Imágenes, visto menos anotado</translation></message>
<message><source>Pictures, shown less planned</source><translation>Imágenes, mostrado menos previsto</translation></message>
<message><source>Play</source><translation>Reproducir</translation></message>
<message><source>Play a recording in the console, as if it were live. With a switch or a decoder, see how it would have done.</source><translation>Reproduzca una grabación en la consola, como si fuera en vivo. Con un interruptor o un decodificador, vea cómo le habría ido.</translation></message>
<message><source>Play a test tone</source><translation>Tono de prueba</translation></message>
<message><source>Play again</source><translation>Repetir</translation></message>
<message><source>Play the sound</source><translation>Reproducir el sonido</translation></message>
<message><source>Please move me</source><translation>Por favor, muévanme</translation></message>
<message><source>Pool</source><translation>Juntar</translation></message>
<message><source>Pool them</source><translation>Juntarlos</translation></message>
<message><source>Position</source><translation>Posición</translation></message>
<message><source>Press Enter</source><translation>Pulsar Intro</translation></message>
<message><source>Press Space</source><translation>Pulsar Espacio</translation></message>
<message><source>Preview…</source><translation>Vista previa…</translation></message>
<message><source>Previous</source><translation>Anterior</translation></message>
<message><source>Processing delay: %1 ms</source><translation>Retardo de proceso: %1 ms</translation></message>
<message><source>Prompt at random first: slower, but seldom fires by mistake</source><translation>Dar antes indicaciones al azar: más lento, pero rara vez se activa por error</translation></message>
<message><source>Prompt: %1; %2 of the way to firing</source><translation>Indicación: %1; %2 del camino para activarse</translation></message>
<message><source>Protocol</source><translation>Protocolo</translation></message>
<message><source>Protocol options</source><translation>Opciones del protocolo</translation></message>
<message><source>Protocols (*.toml)</source><translation>Protocolos (*.toml)</translation></message>
<message><source>READY</source><translation>LISTO</translation></message>
<message><source>RELAX</source><translation>REPOSO</translation></message>
<message><source>Rate in Hz</source><translation>Muestreo en Hz</translation></message>
<message><source>Raw</source><translation>Crudo</translation></message>
<message><source>Re&amp;peat trial</source><translation>Re&amp;petir ensayo</translation></message>
<message><source>Reading the events…</source><translation>Leyendo los eventos…</translation></message>
<message><source>Reading the folder…</source><translation>Leyendo la carpeta…</translation></message>
<message><source>Reading them…</source><translation>Leyéndolas…</translation></message>
<message><source>Real time</source><translation>Tiempo real</translation></message>
<message><source>Recent</source><translation>Recientes</translation></message>
<message><source>Record</source><translation>Grabar</translation></message>
<message><source>Record 20 attempts at a mental task and some rest, in about 14 minutes. A switch for this subject is made at the end.</source><translation>Grabe 20 intentos de una tarea mental y algo de reposo, en unos 14 minutos. Al final se crea un interruptor para este sujeto.</translation></message>
<message><source>Record the digital inputs</source><translation>Grabar las entradas digitales</translation></message>
<message><source>Recorded, with nothing lost.</source><translation>Grabado, sin perder nada.</translation></message>
<message><source>Recording</source><translation>Grabación</translation></message>
<message><source>Recording paused at</source><translation>Grabación en pausa en</translation></message>
<message><source>Recordings</source><translation>Grabaciones</translation></message>
<message><source>Recordings (%1 %2)</source><translation>Grabaciones (%1 %2)</translation></message>
<message><source>Recordings of plain rest make the budget hold.</source><translation>Las grabaciones de simple reposo hacen que el límite se cumpla.</translation></message>
<message><source>Recordings that are all task.</source><translation>Grabaciones que son todo tarea.</translation></message>
<message><source>Record…</source><translation>Grabar…</translation></message>
<message><source>Redo</source><translation>Rehacer</translation></message>
<message><source>Reference</source><translation>Referencia</translation></message>
<message><source>Rehearse</source><translation>Simulacro</translation></message>
<message><source>Reject over</source><translation>Rechazar sobre</translation></message>
<message><source>Relax</source><translation>Relájese</translation></message>
<message><source>Relax for 20 s. That sets the level for today, and checks the signal.</source><translation>Relájese 20 s. Eso fija el nivel de hoy, y comprueba la señal.</translation></message>
<message><source>Relax, and keep still: %1 s</source><translation>Relájese, y no se mueva: %1 s</translation></message>
<message><source>Remove</source><translation>Quitar</translation></message>
<message><source>Repeat a word in the mind</source><translation>Repetir una palabra en la mente</translation></message>
<message><source>Repeats</source><translation>Repeticiones</translation></message>
<message><source>Replay</source><translation>Reproducir</translation></message>
<message><source>Replay it</source><translation>Reproducirla</translation></message>
<message><source>Report</source><translation>Informe</translation></message>
<message><source>Rest only</source><translation>Solo reposo</translation></message>
<message><source>Result</source><translation>Resultado</translation></message>
<message><source>Resume</source><translation>Reanudar</translation></message>
<message><source>Resume (F5)</source><translation>Reanudar (F5)</translation></message>
<message><source>Resume the sitting</source><translation>Reanudar la sesión</translation></message>
<message><source>Review</source><translation>Revisar</translation></message>
<message><source>Review it</source><translation>Revisarla</translation></message>
<message><source>Rig</source><translation>Equipo</translation></message>
<message><source>Rig file %1</source><translation>Equipo %1</translation></message>
<message><source>Rig files (*.toml)</source><translation>Archivos de equipo (*.toml)</translation></message>
<message><source>Right-handed</source><translation>Diestra</translation></message>
<message><source>Ring the bell</source><translation>Tocar el timbre</translation></message>
<message><source>Run</source><translation>Serie</translation></message>
<message><source>Run %1</source><translation>Serie %1</translation></message>
<message><source>Run %1 of %2: %3</source><translation>Serie %1 de %2: %3</translation></message>
<message><source>Run an experiment</source><translation>Hacer un experimento</translation></message>
<message><source>Run it with the simulated subject. Nothing is kept.</source><translation>Hacerlo con el sujeto simulado. No se guarda nada.</translation></message>
<message><source>Running contrast</source><translation>Contraste en curso</translation></message>
<message><source>Runs</source><translation>Series</translation></message>
<message><source>Runs skipped: %1</source><translation>Series saltadas: %1</translation></message>
<message><source>S&amp;ession</source><translation>Ses&amp;ión</translation></message>
<message><source>S&amp;kip run…</source><translation>Sa&amp;ltar serie…</translation></message>
<message><source>SIMULATED</source><translation>SIMULADO</translation></message>
<message><source>SIMULATED MODEL</source><translation>MODELO SIMULADO</translation></message>
<message><source>Save</source><translation>Guardar</translation></message>
<message><source>Save &amp;figure…</source><translation>Guardar &amp;figura…</translation></message>
<message><source>Save as</source><translation>Guardar como</translation></message>
<message><source>Save figure</source><translation>Guardar figura</translation></message>
<message><source>Save in</source><translation>Guardar en</translation></message>
<message><source>Save the new protocol</source><translation>Guardar el protocolo nuevo</translation></message>
<message><source>Saved</source><translation>Guardado</translation></message>
<message><source>Saved %1.</source><translation>Se guardó %1.</translation></message>
<message><source>Saved as</source><translation>Guardado como</translation></message>
<message><source>Saved as %1.</source><translation>Se guardó como %1.</translation></message>
<message><source>Saved as %1. It is now the source of every form.</source><translation>Se guardó como %1. Ahora es la fuente de todos los formularios.</translation></message>
<message><source>Saved in</source><translation>Guardado en</translation></message>
<message><source>Score</source><translation>Evaluar</translation></message>
<message><source>Score %1, threshold %2 SD</source><translation>Puntaje %1, umbral %2 DE</translation></message>
<message><source>Score decoders</source><translation>Evaluar</translation></message>
<message><source>Score each alone</source><translation>Evaluar cada uno por separado</translation></message>
<message><source>Screen and outputs</source><translation>Pantalla y salidas</translation></message>
<message><source>Search the network</source><translation>Buscar en la red</translation></message>
<message><source>Searching…</source><translation>Buscando…</translation></message>
<message><source>Seconds.</source><translation>Segundos.</translation></message>
<message><source>See Phasewell at work, with no amplifier. It calibrates a brain switch on a simulated subject, and then opens the console with live maps.

In the console, hold Space: the subject performs the task, and the lamp lights. Close the console to come back here.</source><translation>Vea Phasewell en marcha, sin amplificador. Calibra un interruptor cerebral con un sujeto simulado, y luego abre la consola con mapas en vivo.

En la consola, mantenga pulsado Espacio: el sujeto hace la tarea, y la lámpara se enciende. Cierre la consola para volver aquí.</translation></message>
<message><source>See a recording's rate, length, channels and events.</source><translation>Vea el muestreo, la duración, los canales y los eventos de una grabación.</translation></message>
<message><source>Seed</source><translation>Semilla</translation></message>
<message><source>Send it over the network, by LSL</source><translation>Enviarlo por la red, con LSL</translation></message>
<message><source>Send nothing</source><translation>No enviar nada</translation></message>
<message><source>Send the signal and the cues by LSL</source><translation>Enviar la señal y las indicaciones por LSL</translation></message>
<message><source>Sensitivity</source><translation>Sensibilidad</translation></message>
<message><source>Sensorimotor, 8–30 Hz</source><translation>Sensoriomotora, 8–30 Hz</translation></message>
<message><source>Serial numbers</source><translation>Números de serie</translation></message>
<message><source>Serial port</source><translation>Puerto serie</translation></message>
<message><source>Serial ports</source><translation>Puertos serie</translation></message>
<message><source>Session</source><translation>Sesión</translation></message>
<message><source>Set the &amp;level</source><translation>Fijar el &amp;nivel</translation></message>
<message><source>Set up</source><translation>Preparar</translation></message>
<message><source>Set up a rig</source><translation>Preparar un equipo</translation></message>
<message><source>Set up a rig…</source><translation>Preparar un equipo…</translation></message>
<message><source>Several subjects</source><translation>Varios sujetos</translation></message>
<message><source>Sex</source><translation>Sexo</translation></message>
<message><source>Show the folder</source><translation>Mostrar la carpeta</translation></message>
<message><source>Show the level</source><translation>Mostrar el nivel</translation></message>
<message><source>Show these</source><translation>Mostrar estos</translation></message>
<message><source>Signal</source><translation>Señal</translation></message>
<message><source>Simulated subject (no amplifier)</source><translation>Sujeto simulado (sin amplificador)</translation></message>
<message><source>Since %1: </source><translation>Desde %1: </translation></message>
<message><source>Skip the rest of run %1? Its finished trials are kept.</source><translation>¿Saltar el resto de la serie %1? Sus ensayos terminados se conservan.</translation></message>
<message><source>Skip the run</source><translation>Saltar la serie</translation></message>
<message><source>Skipped</source><translation>Saltada</translation></message>
<message><source>Some cues were not found. Check the cable and the levels.</source><translation>No se encontraron algunas indicaciones. Revise el cable y los niveles.</translation></message>
<message><source>Some of the signal was lost. Its gaps are marked.</source><translation>Se perdió parte de la señal. Sus huecos están marcados.</translation></message>
<message><source>Sound</source><translation>Sonido</translation></message>
<message><source>Sound (Space)</source><translation>Sonido (Espacio)</translation></message>
<message><source>Sound devices</source><translation>Dispositivos de sonido</translation></message>
<message><source>Sounds, captured less logged</source><translation>Sonidos, captado menos anotado</translation></message>
<message><source>Sounds, played less planned</source><translation>Sonidos, emitido menos previsto</translation></message>
<message><source>Source</source><translation>Fuente</translation></message>
<message><source>Spanish</source><translation>Español</translation></message>
<message><source>Speaker</source><translation>Altavoz</translation></message>
<message><source>Spectr&amp;um</source><translation>Espe&amp;ctro</translation></message>
<message><source>Spectrum</source><translation>Espectro</translation></message>
<message><source>Speed</source><translation>Velocidad</translation></message>
<message><source>Spelled</source><translation>Deletreado</translation></message>
<message><source>St&amp;op…</source><translation>Dete&amp;ner…</translation></message>
<message><source>Start</source><translation>Iniciar</translation></message>
<message><source>Start (F5)</source><translation>Iniciar (F5)</translation></message>
<message><source>Start recording</source><translation>Empezar a grabar</translation></message>
<message><source>Start the demo</source><translation>Iniciar la demo</translation></message>
<message><source>Start the sitting</source><translation>Iniciar la sesión</translation></message>
<message><source>Started</source><translation>Inicio</translation></message>
<message><source>Starting…</source><translation>Iniciando…</translation></message>
<message><source>State</source><translation>Estado</translation></message>
<message><source>Step through the trials, and mark those with eye artefacts, those to discard, bad channels and bad stretches. The signal never changes, and every analysis honours the marks.</source><translation>Recorra los ensayos, y marque los que tienen artefactos oculares, los que descartar, los canales malos y los tramos malos. La señal nunca cambia, y todos los análisis respetan las marcas.</translation></message>
<message><source>Stop now? What was recorded is kept.</source><translation>¿Detener ahora? Lo grabado se conserva.</translation></message>
<message><source>Stop now? What was recorded is kept. A resumed sitting begins this run again.</source><translation>¿Detener ahora? Lo grabado se conserva. Al reanudar la sesión, esta serie empieza de nuevo.</translation></message>
<message><source>Stop recording</source><translation>Detener la grabación</translation></message>
<message><source>Stop the sitting</source><translation>Detener la sesión</translation></message>
<message><source>Stopping…</source><translation>Deteniendo…</translation></message>
<message><source>Stream</source><translation>Flujo</translation></message>
<message><source>Strongest links</source><translation>Enlaces más fuertes</translation></message>
<message><source>Subject</source><translation>Sujeto</translation></message>
<message><source>Subject %1</source><translation>Sujeto %1</translation></message>
<message><source>Subject %1 is exported.</source><translation>Se exportó el sujeto %1.</translation></message>
<message><source>Subject's language</source><translation>Idioma del sujeto</translation></message>
<message><source>Subject's monitor</source><translation>Monitor del sujeto</translation></message>
<message><source>Subjects</source><translation>Sujetos</translation></message>
<message><source>Such as a, f5 or ctrl+enter</source><translation>Como a, f5 o ctrl+enter</translation></message>
<message><source>Such as cepstra=1..21</source><translation>Como cepstra=1..21</translation></message>
<message><source>Such as: Booth 2</source><translation>Como: Cabina 2</translation></message>
<message><source>Such as: left mastoid</source><translation>Como: mastoides izquierda</translation></message>
<message><source>Suggested blinks still to review: %1.</source><translation>Parpadeos sugeridos por revisar: %1.</translation></message>
<message><source>Sweep</source><translation>Barrido</translation></message>
<message><source>Switch</source><translation>Interruptor</translation></message>
<message><source>Switch (simulated)</source><translation>Interruptor (simulado)</translation></message>
<message><source>Switch lamp</source><translation>Lámpara del interruptor</translation></message>
<message><source>Switch or decoder</source><translation>Modelo</translation></message>
<message><source>Switch: %1</source><translation>Interruptor: %1</translation></message>
<message><source>Switches and decoders (*.model)</source><translation>Interruptores y decodificadores (*.model)</translation></message>
<message><source>Take all recordings as one subject's</source><translation>Tomar todas las grabaciones como de un solo sujeto</translation></message>
<message><source>Task events</source><translation>Eventos de la tarea</translation></message>
<message><source>Task only</source><translation>Solo tarea</translation></message>
<message><source>Test on</source><translation>Probar con</translation></message>
<message><source>The Spanish was written by a language model, and no person has checked it.</source><translation>El español lo escribió un modelo de lenguaje, y ninguna persona lo ha revisado.</translation></message>
<message><source>The board takes %1 phrases of up to %2 letters.</source><translation>El tablero admite %1 frases de hasta %2 letras.</translation></message>
<message><source>The board's phrases</source><translation>Las frases del tablero</translation></message>
<message><source>The board, such as muse_2 or ganglion:COM3</source><translation>La placa, como muse_2 o ganglion:COM3</translation></message>
<message><source>The channels that differ most</source><translation>Los canales que más difieren</translation></message>
<message><source>The console opens on an electrode check. The sitting begins when you press Start there.</source><translation>La consola se abre con la revisión de los electrodos. La sesión empieza cuando pulse Iniciar allí.</translation></message>
<message><source>The decoder %1 is trained. To learn how well it does, score it.</source><translation>El decodificador %1 está entrenado. Para saber qué tan bien funciona, evalúelo.</translation></message>
<message><source>The decoder scored %1, where chance is %2.</source><translation>El decodificador obtuvo %1, donde el azar da %2.</translation></message>
<message><source>The dongle's, such as COM3</source><translation>El del adaptador, como COM3</translation></message>
<message><source>The events appear here once there is a recording.</source><translation>Los eventos aparecen aquí cuando hay una grabación.</translation></message>
<message><source>The head in words</source><translation>La cabeza en palabras</translation></message>
<message><source>The highest frequency of the maps</source><translation>La frecuencia más alta de los mapas</translation></message>
<message><source>The input that it is on, if there is one</source><translation>La entrada en que está, si lo hay</translation></message>
<message><source>The job could not be started: %1</source><translation>No se pudo iniciar el trabajo: %1</translation></message>
<message><source>The job ended without a word, with code %1. What it recorded is kept.</source><translation>El trabajo terminó sin avisar, con el código %1. Lo que grabó se conserva.</translation></message>
<message><source>The job has not stopped yet. Force it to end? A recording loses at most its last second, and a hidden .part file may be left beside a result.</source><translation>El trabajo aún no se detiene. ¿Forzar su fin? Una grabación pierde a lo sumo su último segundo, y puede quedar un archivo oculto .part junto a un resultado.</translation></message>
<message><source>The last</source><translation>El último</translation></message>
<message><source>The log has %1 more warnings.</source><translation>El registro tiene %1 avisos más.</translation></message>
<message><source>The lowest frequency of the maps</source><translation>La frecuencia más baja de los mapas</translation></message>
<message><source>The maps are made. No contrast was tested.</source><translation>Los mapas están hechos. No se probó ningún contraste.</translation></message>
<message><source>The microphone's audio cannot be read.</source><translation>No se puede leer el audio del micrófono.</translation></message>
<message><source>The model was trained on a file of this name, so this is no test.</source><translation>El modelo se entrenó con un archivo de este nombre, así que esto no es una prueba.</translation></message>
<message><source>The phase clusters differ in %1 of %2 subjects, each tested alone.</source><translation>Los grupos de fase difieren en %1 de %2 sujetos, cada uno probado por separado.</translation></message>
<message><source>The phase clusters of the two classes differ.</source><translation>Los grupos de fase de las dos clases difieren.</translation></message>
<message><source>The phase clusters of the two classes do not differ significantly.</source><translation>Los grupos de fase de las dos clases no difieren significativamente.</translation></message>
<message><source>The picture %1 cannot be drawn. Save it again as PNG.</source><translation>No se puede dibujar la imagen %1. Guárdela de nuevo como PNG.</translation></message>
<message><source>The protocol's own</source><translation>El del protocolo</translation></message>
<message><source>The recording opens whole.</source><translation>La grabación se abre entera.</translation></message>
<message><source>The recording opens, with reservations.</source><translation>La grabación se abre, con reservas.</translation></message>
<message><source>The rehearsal is over, and nothing was kept.</source><translation>El simulacro terminó, y no se guardó nada.</translation></message>
<message><source>The rig's</source><translation>El del equipo</translation></message>
<message><source>The rig's, or the last</source><translation>El del equipo, o el último</translation></message>
<message><source>The runs differ, and that may not be for their classes.</source><translation>Las series difieren, y puede que no sea por sus clases.</translation></message>
<message><source>The sitting is complete.</source><translation>La sesión está completa.</translation></message>
<message><source>The sitting is complete. You can close this window.</source><translation>La sesión está completa. Puede cerrar esta ventana.</translation></message>
<message><source>The sitting is over. Runs skipped: %1.</source><translation>La sesión terminó. Series saltadas: %1.</translation></message>
<message><source>The sitting was stopped before its end.</source><translation>La sesión se detuvo antes de terminar.</translation></message>
<message><source>The sitting was stopped. You can close this window.</source><translation>La sesión se detuvo. Puede cerrar esta ventana.</translation></message>
<message><source>The sound ran dry, so some cues were late.</source><translation>El sonido se cortó, así que algunas indicaciones llegaron tarde.</translation></message>
<message><source>The stream's name; with none, the only EEG stream</source><translation>El nombre del flujo; si se omite, el único flujo de EEG</translation></message>
<message><source>The study</source><translation>El estudio</translation></message>
<message><source>The subject is done. Wait for the results…</source><translation>El sujeto terminó. Espere los resultados…</translation></message>
<message><source>The subject's window will cover this one. Escape pauses, and brings it back.</source><translation>La ventana del sujeto cubrirá esta. Escape pausa, y la trae de vuelta.</translation></message>
<message><source>The switch hit %1 of %2 attempts.</source><translation>El interruptor acertó %1 de %2 intentos.</translation></message>
<message><source>The switch rings the bell</source><translation>El interruptor toca el timbre</translation></message>
<message><source>The system's</source><translation>El del sistema</translation></message>
<message><source>The usual</source><translation>La habitual</translation></message>
<message><source>The usual, 24</source><translation>La habitual, 24</translation></message>
<message><source>The usual, 256</source><translation>El habitual, 256</translation></message>
<message><source>The usual, 44100</source><translation>El habitual, 44100</translation></message>
<message><source>Their task</source><translation>Su tarea</translation></message>
<message><source>There is no log: its folder cannot be written.</source><translation>No hay registro: no se puede escribir en su carpeta.</translation></message>
<message><source>There is no screen %1. There are: %2.</source><translation>No existe la pantalla %1. Hay: %2.</translation></message>
<message><source>There is no serial port. Plug the dongle in.</source><translation>No hay ningún puerto serie. Conecte el adaptador.</translation></message>
<message><source>There is no sound device, so prompts can only be seen, and the bell is a beep.</source><translation>No hay dispositivo de sonido, así que las indicaciones solo se ven, y el timbre es un pitido.</translation></message>
<message><source>These electrodes are not good: %1.
Mend them, or mark them bad.</source><translation>Estos electrodos no están bien: %1.
Corríjalos, o márquelos como malos.</translation></message>
<message><source>These recordings have no events.</source><translation>Estas grabaciones no tienen eventos.</translation></message>
<message><source>They appear here once a protocol is chosen.</source><translation>Aparecen aquí al elegir un protocolo.</translation></message>
<message><source>This computer needs attention.</source><translation>Esta computadora necesita atención.</translation></message>
<message><source>This could not be read: %1.</source><translation>No se pudo leer: %1.</translation></message>
<message><source>This rig's changes are not saved.</source><translation>Los cambios de este equipo no están guardados.</translation></message>
<message><source>This run has no trials.</source><translation>Esta serie no tiene ensayos.</translation></message>
<message><source>Those that the amplifier names</source><translation>Los que nombre el amplificador</translation></message>
<message><source>Threshold r</source><translation>Umbral r</translation></message>
<message><source>Tick at least one channel.</source><translation>Marque al menos un canal.</translation></message>
<message><source>Tick the events that mark the task.</source><translation>Marque los eventos que señalan la tarea.</translation></message>
<message><source>Tick two or more. With none, Phasewell's own runs use their protocol's.</source><translation>Marque dos o más. Si no marca, las series de Phasewell usan las de su protocolo.</translation></message>
<message><source>Tile</source><translation>Trocear</translation></message>
<message><source>Tiles' overlap</source><translation>Solape de los trozos</translation></message>
<message><source>Time base</source><translation>Base de tiempo</translation></message>
<message><source>Time on each</source><translation>Tiempo en cada una</translation></message>
<message><source>Time-frequency-topography maps</source><translation>Mapas de tiempo, frecuencia y topografía</translation></message>
<message><source>To be prompted, %1</source><translation>Para recibir indicaciones, %1</translation></message>
<message><source>To fill the bar, %1</source><translation>Para llenar la barra, %1</translation></message>
<message><source>To map with no test, such as A, B, C</source><translation>Para trazar sin prueba, como A, B, C</translation></message>
<message><source>To review</source><translation>Por revisar</translation></message>
<message><source>Toggle</source><translation>Alternado</translation></message>
<message><source>Traces</source><translation>Trazos</translation></message>
<message><source>Train</source><translation>Entrenar</translation></message>
<message><source>Train a decoder</source><translation>Entrenar</translation></message>
<message><source>Trial</source><translation>Ensayo</translation></message>
<message><source>Trial %1 of %2: %3 · %4</source><translation>Ensayo %1 de %2: %3 · %4</translation></message>
<message><source>Trial %1, %2: %3</source><translation>Ensayo %1, %2: %3</translation></message>
<message><source>Trials</source><translation>Ensayos</translation></message>
<message><source>Trigger box's port</source><translation>Puerto de disparos</translation></message>
<message><source>Triggers</source><translation>Disparos</translation></message>
<message><source>Try it on a recording</source><translation>Probarlo con una grabación</translation></message>
<message><source>Try the demo</source><translation>Probar la demo</translation></message>
<message><source>Type a note, and press Enter</source><translation>Escriba una nota y pulse Intro</translation></message>
<message><source>Undo</source><translation>Deshacer</translation></message>
<message><source>Unless given, each event's own.</source><translation>Si se omite, la de cada evento.</translation></message>
<message><source>Unless given, the test chooses.</source><translation>Si se omite, lo elige la prueba.</translation></message>
<message><source>Use</source><translation>Usar</translation></message>
<message><source>Use it for feedback</source><translation>Usarlo en un experimento</translation></message>
<message><source>Use of the switch</source><translation>Uso del interruptor</translation></message>
<message><source>Use only</source><translation>Usar solo</translation></message>
<message><source>Use the switch</source><translation>Usar el interruptor</translation></message>
<message><source>Versions</source><translation>Versiones</translation></message>
<message><source>Waiting: %1</source><translation>Esperando: %1</translation></message>
<message><source>Watch the signal, and see on a picture of the scalp which electrodes need attention. Nothing is saved unless you press Record in the console.</source><translation>Observe la señal, y vea en un dibujo de la cabeza qué electrodos necesitan atención. No se guarda nada, salvo que pulse Grabar en la consola.</translation></message>
<message><source>Web page</source><translation>Página web</translation></message>
<message><source>What is drawn at random will differ in each sitting.</source><translation>Lo que se sortea al azar cambia en cada sesión.</translation></message>
<message><source>What is subtracted from every channel</source><translation>Lo que se resta de cada canal</translation></message>
<message><source>What the subject saw</source><translation>Lo que vio el sujeto</translation></message>
<message><source>What the subject sees</source><translation>Lo que ve el sujeto</translation></message>
<message><source>When</source><translation>Fecha</translation></message>
<message><source>When it fires</source><translation>Al activarse</translation></message>
<message><source>Window</source><translation>Ventana</translation></message>
<message><source>With a subject</source><translation>Con un sujeto</translation></message>
<message><source>With none, Phasewell's own runs use their protocol's.</source><translation>Si no marca, las series de Phasewell usan el de su protocolo.</translation></message>
<message><source>With none, the one that suits.</source><translation>Si no marca, el más adecuado.</translation></message>
<message><source>Work the switch when your choice is lit.</source><translation>Accione el interruptor cuando se ilumine su opción.</translation></message>
<message><source>Write a recording and its events in another format. The original stays as it is.</source><translation>Escriba una grabación y sus eventos en otro formato. El original queda como está.</translation></message>
<message><source>Write a subject's imagined-speech runs as the original MATLAB database and BCI2000 files.</source><translation>Escriba las series de habla imaginada de un sujeto como la base de datos original de MATLAB y archivos de BCI2000.</translation></message>
<message><source>Yes</source><translation>Sí</translation></message>
<message><source>Your own</source><translation>Uno propio</translation></message>
<message><source>activations</source><translation>activaciones</translation></message>
<message><source>against</source><translation>contra</translation></message>
<message><source>as calibrated</source><translation>como se calibró</translation></message>
<message><source>attempts were hit</source><translation>intentos acertados</translation></message>
<message><source>average</source><translation>promedio</translation></message>
<message><source>bad</source><translation>malo</translation></message>
<message><source>beyond the budget</source><translation>más allá del límite</translation></message>
<message><source>blink suggested</source><translation>parpadeo sugerido</translation></message>
<message><source>cells in which power differs</source><translation>celdas en que difiere la potencia</translation></message>
<message><source>changes saved</source><translation>cambios guardados</translation></message>
<message><source>channels</source><translation>canales</translation></message>
<message><source>channels at %1</source><translation>canales a %1</translation></message>
<message><source>clean</source><translation>limpio</translation></message>
<message><source>clipping</source><translation>saturado</translation></message>
<message><source>consensus</source><translation>consenso</translation></message>
<message><source>corrected for the number of tests</source><translation>corregido por el número de pruebas</translation></message>
<message><source>dB of 1 µV²/Hz</source><translation>dB de 1 µV²/Hz</translation></message>
<message><source>discarded</source><translation>descartado</translation></message>
<message><source>do the task</source><translation>haga la tarea</translation></message>
<message><source>epochs</source><translation>épocas</translation></message>
<message><source>epochs held out</source><translation>épocas de prueba</translation></message>
<message><source>epochs of each class</source><translation>épocas de cada clase</translation></message>
<message><source>erp: evoked responses, such as the P300</source><translation>erp: respuestas evocadas, como el P300</translation></message>
<message><source>events</source><translation>eventos</translation></message>
<message><source>eyes</source><translation>ojos</translation></message>
<message><source>false</source><translation>falsa</translation></message>
<message><source>false a minute</source><translation>falsas por minuto</translation></message>
<message><source>false a minute; the budget is %1, and the 95% bound %2</source><translation>falsas por minuto; el límite es %1, y la cota del 95% es %2</translation></message>
<message><source>false activations</source><translation>activaciones falsas</translation></message>
<message><source>flat</source><translation>plano</translation></message>
<message><source>for %1; chance is %2</source><translation>con %1; el azar da %2</translation></message>
<message><source>for the clusters</source><translation>para los grupos</translation></message>
<message><source>from each event</source><translation>desde cada evento</translation></message>
<message><source>go</source><translation>ahora</translation></message>
<message><source>good</source><translation>bien</translation></message>
<message><source>good trials</source><translation>ensayos buenos</translation></message>
<message><source>hit</source><translation>acierto</translation></message>
<message><source>hum</source><translation>zumbido</translation></message>
<message><source>left out, with practice</source><translation>excluidos, con los de práctica</translation></message>
<message><source>links</source><translation>enlaces</translation></message>
<message><source>lost</source><translation>perdido</translation></message>
<message><source>marginal</source><translation>dudoso</translation></message>
<message><source>mcps: phase clusters</source><translation>mcps: grupos de fase</translation></message>
<message><source>mean %1 ms, SD %2 ms, worst %3 ms, drift %4 ms a minute (%5 of %6)</source><translation>media %1 ms, DE %2 ms, peor %3 ms, deriva %4 ms por minuto (%5 de %6)</translation></message>
<message><source>median</source><translation>mediana</translation></message>
<message><source>mfcc-svm: cepstra, for imagined speech</source><translation>mfcc-svm: cepstros, para habla imaginada</translation></message>
<message><source>mind-wandering: broad-band covariances</source><translation>mind-wandering: covarianzas de banda ancha</translation></message>
<message><source>mode</source><translation>moda</translation></message>
<message><source>no signal</source><translation>sin señal</translation></message>
<message><source>noise</source><translation>ruido</translation></message>
<message><source>none</source><translation>ninguno</translation></message>
<message><source>none yet</source><translation>ninguno aún</translation></message>
<message><source>not usable</source><translation>no utilizable</translation></message>
<message><source>of pictures within a frame; 99% is wanted</source><translation>de las imágenes dentro de un cuadro; se pide el 99%</translation></message>
<message><source>of signal</source><translation>de señal</translation></message>
<message><source>of them with an eye artefact</source><translation>de ellos con artefacto ocular</translation></message>
<message><source>other phases</source><translation>otras fases</translation></message>
<message><source>other time</source><translation>el resto del tiempo</translation></message>
<message><source>predictions</source><translation>predicciones</translation></message>
<message><source>prompts sooner</source><translation>indica antes</translation></message>
<message><source>recorded</source><translation>grabada</translation></message>
<message><source>rest</source><translation>reposo</translation></message>
<message><source>riemann: covariances, for imagery</source><translation>riemann: covarianzas, para imaginación</translation></message>
<message><source>runs</source><translation>series</translation></message>
<message><source>s after it</source><translation>s después de él</translation></message>
<message><source>samples lost</source><translation>muestras perdidas</translation></message>
<message><source>skipped</source><translation>omitido</translation></message>
<message><source>spread of sounds; under 1 ms is wanted</source><translation>dispersión de los sonidos; se pide menos de 1 ms</translation></message>
<message><source>stricter</source><translation>más estricto</translation></message>
<message><source>suggestions that nobody reviewed</source><translation>sugerencias que nadie revisó</translation></message>
<message><source>threshold</source><translation>umbral</translation></message>
<message><source>times that the sound ran dry</source><translation>cortes del sonido</translation></message>
<message><source>to</source><translation>a</translation></message>
<message><source>to fire, at the median</source><translation>para activarse, en la mediana</translation></message>
<message><source>trials</source><translation>ensayos</translation></message>
<message><source>trials kept</source><translation>ensayos conservados</translation></message>
<message><source>tss-published: the same, by the published rule</source><translation>tss-published: lo mismo, con la regla publicada</translation></message>
<message><source>tss: phase agreement of C3, FCz and C4</source><translation>tss: acuerdo de fase de C3, FCz y C4</translation></message>
<message><source>unmarked</source><translation>sin marca</translation></message>
<message><source>unproven</source><translation>sin demostrar</translation></message>
<message><source>until it is answered</source><translation>hasta que se responda</translation></message>
<message><source>usable</source><translation>utilizable</translation></message>
<message><source>wait</source><translation>espere</translation></message>
<message><source>warming up</source><translation>preparándose</translation></message>
<message><source>wavelet-forest: wavelets, for imagined speech</source><translation>wavelet-forest: ondículas, para habla imaginada</translation></message>
<message><source>µV of swing in an epoch.</source><translation>µV de excursión en una época.</translation></message>
<message><source>— together more in %1 (%2 s)</source><translation>— más juntos en %1 (%2 s)</translation></message>
<message><source>“Brain only”, under “From recordings”</source><translation>“Solo cerebro”, en “Con grabaciones”</translation></message>
<message><source>“Rest only”, under “From recordings”</source><translation>“Solo reposo”, en “Con grabaciones”</translation></message>
<message><source>▲ %1      ▼ Relax</source><translation>▲ %1      ▼ Relájese</translation></message>
<message><source>● Recording</source><translation>● Grabando</translation></message>
<message><source>● Recording subject %1 to %2, in %3</source><translation>● Grabando al sujeto %1 en %2, en %3</translation></message>
<message><source>● Recording · %1</source><translation>● Grabando · %1</translation></message>
<message><source>● Recording, in the console. Closing this window does not end it.</source><translation>● Grabando, en la consola. Cerrar esta ventana no lo detiene.</translation></message>
</context></TS>
